package httpapi

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
)

func TestGzipBombIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("writes hundreds of megabytes")
	}
	f := start(t, func(c *config.Config) { c.Load.MaxBody = 2 * baseExpansionBytes })
	// Gzip streams may be concatenated, so this expands to 4 GiB.
	bomb := strings.Repeat(gzipped(strings.Repeat("ana,31,lisbon\n", 1<<20/14)), 4096)
	for _, encoding := range []string{"gzip", "identity"} {
		f.send("POST /v1/relations/p", bomb, "Content-Encoding: "+encoding).fails(413, "too_large", "decompress it")
	}
	f.awaitMetric("ddbd_revision", 0)
}

func TestDataThatCompressesWellIsNoBomb(t *testing.T) {
	// A small file may have any ratio.
	start(t).send("POST /v1/relations/p?header=false", gzipped(strings.Repeat("ana,31,lisbon\n", 100000))).has(`"inserted":1`)

	// A large and very repetitive log is read to its end.
	random := rand.New(rand.NewPCG(1, 2))
	var log strings.Builder
	for i := range 10000 {
		fmt.Fprintf(&log, "2026-03-01T12:%02d:00Z,host-%d,GET,/health,200,Mozilla/5.0 (X11; Linux x86_64)\n", i/200, random.IntN(30))
	}
	copies := 2 * baseExpansionBytes / log.Len()
	request := httptest.NewRequest("POST", "/", strings.NewReader(strings.Repeat(gzipped(log.String()), copies)))
	b, err := openLoad(&exchange{
		ResponseWriter: httptest.NewRecorder(), request: request, settings: new(config.Default()), reservation: reservation{budget: newBodyBudget(0, 0)},
	})
	if err != nil {
		t.Fatal(err)
	}
	if n, err := io.Copy(io.Discard, b); err != nil || n != int64(copies*log.Len()) {
		t.Errorf("%d bytes expanded to %d, with %v", request.ContentLength, n, err)
	}
}

func TestBodyLimitsCountAfterDecompression(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.MaxBody, c.Load.MaxBody = 100, 1000 })
	f.query(fmt.Sprintf("%100s", `{"query": "true"}`)).has(`"count":1`)
	over := fmt.Sprintf("%101s", `{"query": "true"}`)
	f.query(over).fails(413, "too_large", "http.max_body")
	f.query(gzipped(over), "Content-Encoding: gzip").fails(413, "too_large", "http.max_body")

	const route = "POST /v1/relations/p?header=false"
	f.send(route, gzipped(strings.Repeat("1\n", 500)), "Content-Encoding: gzip").has(`"inserted":1`)
	f.send(route, gzipped(strings.Repeat("2\n", 501)), "Content-Encoding: gzip").fails(413, "too_large", "load.max_body")
	f.answers("p(X)", "1,true")
}
