package httpapi

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

func TestUnknownPathsAndMethods(t *testing.T) {
	f := start(t)
	for _, route := range []string{
		"GET /console/absent.js", "POST /v1/querry", "PUT /v1/programs/",
		"GET /v1/relations/a/1/2", "POST //v1/facts", "GET //", "PUT /v1/programs/..", "POST /v1/./query",
	} {
		f.send(route, "").fails(404, "not_found", "no route")
	}
	for route, allowed := range map[string]string{
		"GET /v1/query": "POST", "POST /v1/programs/p": "DELETE, GET, HEAD, PUT", "DELETE /metrics": "GET, HEAD",
	} {
		if got := f.send(route, "").fails(405, "bad_request", allowed).header.Get("Allow"); got != allowed {
			t.Errorf("%s allows %q", route, got)
		}
	}
	f.awaitMetric(`ddbd_errors_total{code="bad_request"}`, 3)
}

func TestUntrustedOriginsAndHostsAreRefused(t *testing.T) {
	f := start(t)
	const insert = `{"insert": {"p": [[1]]}}`
	f.send("POST /v1/facts", insert, "Origin: https://pages.example").fails(403, "forbidden", "origin")
	f.send("PUT /v1/programs/p", "p(1).", "Sec-Fetch-Site: cross-site").fails(403, "forbidden", "origin")
	f.send("GET /v1/programs", "", "Host: pages.example:7654").fails(403, "forbidden", "pages.example")
	f.send("GET /v1/predicates", "", "Host: localhost:7654").has(`{"predicates":[]}`)
	f.send("POST /v1/facts", insert, "Origin: "+f.URL).has(`"inserted":1`)

	exposed := start(t, func(c *config.Config) { c.Listen = ":7654" })
	exposed.send("GET /v1/programs", "", "Host: pages.example").fails(403, "forbidden", "pages.example")
	for _, host := range []string{"ddbd:7654", "192.0.2.1:7654", "[2001:db8::1]"} {
		exposed.send("GET /v1/programs", "", "Host: "+host).has()
	}
	exposed.send("POST /v1/facts", insert, "Origin: https://pages.example").fails(403, "forbidden", "origin")
}

func TestPanicFailsOneRequest(t *testing.T) {
	var logged strings.Builder
	log := slog.New(slog.NewTextHandler(&logged, nil))
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	s := New(db, config.Default(), log)
	f := fixture{t, httptest.NewServer(s.withMiddleware("test", func(w http.ResponseWriter, r *http.Request) error {
		switch r.URL.Path {
		case "/early":
			panic("early bug")
		case "/metrics":
			return s.metrics.serve(w, r)
		case "/late":
			_, _ = w.Write(make([]byte, 1<<16))
			panic("late bug")
		}
		return s.serveHealth(w, r)
	}))}
	defer f.Close()

	f.send("GET /early", "").fails(500, "internal", "bug in ddbd")
	late, err := f.Client().Get(f.URL + "/late")
	if err != nil {
		t.Fatal(err)
	}
	defer late.Body.Close()
	if _, err := io.ReadAll(late.Body); err == nil {
		t.Error("half a reply passed for a whole one")
	}
	f.send("GET /", "").has("ok")
	f.awaitMetric("ddbd_panics_total", 2)
	f.awaitMetric(`ddbd_errors_total{code="internal"}`, 2)
	f.Close()
	if !strings.Contains(logged.String(), "early bug") || !strings.Contains(logged.String(), "late bug") {
		t.Errorf("the log holds %s", logged.String())
	}
}
