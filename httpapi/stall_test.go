package httpapi

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/internal/fault"
)

func TestStalledBodyTimesOut(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.ReadTimeout = 50 * time.Millisecond })
	for _, route := range []string{"POST /v1/query", "POST /v1/relations/n", "PUT /v1/programs/p"} {
		for _, sent := range []string{"", "n\n1\n"} {
			f.receive(f.replyOn(f.dial(route, 100, sent))).fails(400, "bad_request", "http.read_timeout")
		}
		f.receive(f.replyOn(f.dial(route, 100, "", "Content-Encoding: gzip"))).fails(400, "bad_request", "http.read_timeout")
	}
	f.receive(f.replyOn(f.dial("POST /absent", 100, ""))).fails(404, "not_found", "")
	f.await("ddbd_revision", 0)
}

func TestRefusalReachesAClientThatSendsItsWholeBodyFirst(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.MaxBody = 1 << 10 })
	body := strings.Repeat(" ", 24<<20) // more than a connection buffers
	for route, status := range map[string]int{"POST /v1/facts": 413, "POST /v1/relations/n?mode=absent": 400} {
		connection := f.dial(route, len(body), "")
		if _, err := io.WriteString(connection, body); err != nil {
			t.Fatalf("%s: %v", route, err)
		}
		if got := f.receive(f.replyOn(connection)); got.status != status {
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
	load, query := f.dial("POST /v1/relations/n", 2+4*rows, "n\n"), f.dial("POST /v1/query", 1<<20, "")
	for i := range rows {
		time.Sleep(10 * time.Millisecond)
		fmt.Fprintln(load, 100+i)
		fmt.Fprint(query, " ")
	}
	f.receive(f.replyOn(load)).has(`"inserted":150`)
	f.await(`ddbd_errors_total{code="bad_request"}`, 1)
}

func TestQueryOutlastsTheDeadlinesOfItsConnection(t *testing.T) {
	f := start(t, func(c *config.Config) {
		c.HTTP.ReadTimeout, c.HTTP.WriteTimeout = 300*time.Millisecond, 300*time.Millisecond
	})
	f.query(endless+`, "timeout": "700ms"}`).fails(422, "timeout", "700ms")
}

func TestStalledExportAndBackupHoldUpNoWriter(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.WriteTimeout = time.Hour })
	random, rows := rand.New(rand.NewPCG(1, 2)), new(strings.Builder)
	for range 1500 {
		for range 400 {
			fmt.Fprintf(rows, "x%x", random.Uint64())
		}
		rows.WriteByte('\n')
	}
	f.send("POST /v1/relations/big?header=false&format=csv", rows.String()).has(`"inserted":1500`)
	export, backup := f.replyOn(f.dial("GET /v1/relations/big/1", 0, "")), f.replyOn(f.dial("GET /v1/backup", 0, ""))
	f.send("POST /v1/relations/big?header=false&format=csv&mode=replace", strings.ReplaceAll(rows.String(), "x", "y")).has(`"deleted":1500`)
	if got := f.receive(export).has().body; strings.Count(got, "\nx") != 1500 {
		t.Errorf("the export has %d of the old rows", strings.Count(got, "\nx"))
	}
	if n, err := io.Copy(io.Discard, backup.Body); err != nil || n < int64(rows.Len()) {
		t.Errorf("the backup ended after %d bytes with %v", n, err)
	}
}

func TestBodiesWaitForMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		in := newIntake(100<<20, time.Minute)
		within, beyond, late := claim{intake: in}, claim{intake: in}, claim{intake: in}
		want := func(err error, code string) {
			t.Helper()
			if outcomeOf(err) != code {
				t.Fatalf("got %v, want %s", err, code)
			}
		}
		want(within.grow(t.Context(), 100<<20), "ok")
		want(beyond.grow(t.Context(), 100<<20), "ok")
		want(late.grow(t.Context(), freeBody), "ok")
		want(late.grow(t.Context(), 1<<20), fault.Overloaded)
		time.AfterFunc(time.Second, within.release)
		want(late.grow(t.Context(), 1<<20), "ok")
		beyond.release()
		late.release()
		if in.held.Load() != 0 || len(in.overdraft) != 0 {
			t.Errorf("%d bytes are still held", in.held.Load())
		}

		loads := make([]claim, largeLoads)
		for i := range loads {
			loads[i].intake = in
			want(loads[i].awaitLoad(t.Context(), 1<<30), "ok")
		}
		brief, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		another := claim{intake: in}
		want(another.awaitLoad(brief, smallLoad), "ok")
		want(another.awaitLoad(brief, 1<<30), fault.Timeout)
		loads[0].release()
		want(another.awaitLoad(t.Context(), 1<<30), "ok")
	})
}
