package httpapi

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

func TestStalledBodyTimesOut(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.ReadTimeout = 50 * time.Millisecond })
	for _, route := range []string{"POST /v1/query", "POST /v1/relations/n", "PUT /v1/programs/p"} {
		for _, sent := range []string{"", "n\n1\n"} {
			f.readReply(f.replyOn(f.dial(route, 100, sent))).fails(400, "bad_request", "http.read_timeout")
		}
		f.readReply(f.replyOn(f.dial(route, 100, "", "Content-Encoding: gzip"))).fails(400, "bad_request", "http.read_timeout")
	}
	f.readReply(f.replyOn(f.dial("POST /absent", 100, ""))).fails(404, "not_found", "")
	f.awaitMetric("ddbd_revision", 0)
}

func TestRefusalReachesAClientThatSendsItsWholeBodyFirst(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.MaxBody = 1 << 10 })
	body := strings.Repeat(" ", 24<<20) // more than a connection buffers
	for route, status := range map[string]int{"POST /v1/facts": 413, "POST /v1/relations/n?mode=absent": 400} {
		connection := f.dial(route, len(body), "")
		if _, err := io.WriteString(connection, body); err != nil {
			t.Fatalf("%s: %v", route, err)
		}
		if got := f.readReply(f.replyOn(connection)); got.status != status {
			t.Errorf("%s: got %d %s", route, got.status, got.body)
		}
	}
}

func TestLoadMayTrickleButAQueryMayNot(t *testing.T) {
	if testing.Short() {
		t.Skip("sends for longer than the timeout")
	}
	const rows = 150
	f := start(t, func(c *config.Config) { c.HTTP.ReadTimeout = time.Second })
	load := f.dial("POST /v1/relations/n", 2+4*rows, "n\n")
	query := f.dial("POST /v1/query", 1<<20, "")
	for i := range rows {
		time.Sleep(10 * time.Millisecond)
		fmt.Fprintln(load, 100+i)
		fmt.Fprint(query, " ")
	}
	f.readReply(f.replyOn(load)).has(`"inserted":150`)
	f.awaitMetric(`ddbd_errors_total{code="bad_request"}`, 1)
}

func TestQueryOutlastsTheDeadlinesOfItsConnection(t *testing.T) {
	f := start(t, func(c *config.Config) {
		c.HTTP.ReadTimeout, c.HTTP.WriteTimeout = 300*time.Millisecond, 300*time.Millisecond
	})
	f.query(endless+`, "timeout": "700ms"}`).fails(422, "timeout", "700ms")
}

func TestStalledExportAndBackupHoldUpNoWriter(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.WriteTimeout = time.Hour })
	random := rand.New(rand.NewPCG(1, 2))
	rows := new(strings.Builder)
	for range 1500 {
		for range 400 {
			fmt.Fprintf(rows, "x%x", random.Uint64())
		}
		rows.WriteByte('\n')
	}
	f.send("POST /v1/relations/big?header=false&format=csv", rows.String()).has(`"inserted":1500`)
	export := f.replyOn(f.dial("GET /v1/relations/big/1", 0, ""))
	backup := f.replyOn(f.dial("GET /v1/backup", 0, ""))
	f.send("POST /v1/relations/big?header=false&format=csv&mode=replace", strings.ReplaceAll(rows.String(), "x", "y")).has(`"deleted":1500`)
	if got := f.readReply(export).has().body; strings.Count(got, "\nx") != 1500 {
		t.Errorf("the export has %d of the old rows", strings.Count(got, "\nx"))
	}
	if n, err := io.Copy(io.Discard, backup.Body); err != nil || n < int64(rows.Len()) {
		t.Errorf("the backup ended after %d bytes with %v", n, err)
	}
}
