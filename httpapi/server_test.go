package httpapi

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

func TestProbes(t *testing.T) {
	f := start(t)
	f.send("GET /healthz", "").has("ok")
	f.send("GET /readyz", "").has("ok")
	f.send("HEAD /healthz", "").has()
}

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
	f.await(`ddbd_errors_total{code="bad_request"}`, 3)
}

func TestWebPagesAreKeptOut(t *testing.T) {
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
	f := fixture{t, httptest.NewServer(s.serve("test", func(w http.ResponseWriter, r *http.Request) error {
		switch r.URL.Path {
		case "/early":
			panic("early bug")
		case "/metrics":
			return s.metrics.page(w, r)
		case "/late":
			_, _ = w.Write(make([]byte, 1<<16))
			panic("late bug")
		}
		return s.healthy(w, r)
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
	f.await("ddbd_panics_total", 2)
	f.await(`ddbd_errors_total{code="internal"}`, 2)
	f.Close()
	if !strings.Contains(logged.String(), "early bug") || !strings.Contains(logged.String(), "late bug") {
		t.Errorf("the log holds %s", logged.String())
	}
}

func TestMetricsMove(t *testing.T) {
	f := start(t)
	f.send("PUT /v1/programs/secret", game).has()
	f.send("POST /v1/relations/secret", "n\n1\n2\n3\n").has()
	f.send("POST /v1/facts", `{"delete": {"secret": [[1], [9]]}}`).has()
	f.query(`{"query": "win(P)"}`).has()
	f.query(`{"query": "win(P)"}`, "Accept: text/csv").has()
	f.query(`{"query": "secret"}`).fails(422, "existence_error", "")
	f.send("GET /secret", "").fails(404, "not_found", "")

	for series, want := range map[string]float64{
		`ddbd_queries_total{outcome="ok"}`:                                 2,
		`ddbd_queries_total{outcome="existence_error"}`:                    1,
		`ddbd_query_duration_seconds_count`:                                3,
		`ddbd_queries_in_flight`:                                           0,
		`ddbd_answers_total{truth="true"}`:                                 2,
		`ddbd_answers_total{truth="undefined"}`:                            4,
		`ddbd_facts`:                                                       2,
		`ddbd_facts_written_total{op="insert"}`:                            3,
		`ddbd_facts_written_total{op="delete"}`:                            1,
		`ddbd_revision`:                                                    3,
		`ddbd_table_cache_evictions_total`:                                 0,
		`ddbd_http_requests_total{code="200",route="/v1/programs/{name}"}`: 1,
		`ddbd_http_requests_total{code="422",route="/v1/query"}`:           1,
		`ddbd_http_requests_total{code="404",route="other"}`:               1,
	} {
		if got := f.metric(series); got != want {
			t.Errorf("%s is %v, want %v", series, got, want)
		}
	}
	for _, series := range []string{
		"ddbd_tables_created_total", "ddbd_table_cache_hits_total", "ddbd_table_cache_bytes",
		"ddbd_delayed_negations_total", "ddbd_storage_bytes", "go_goroutines", "process_start_time_seconds",
	} {
		if f.metric(series) <= 0 {
			t.Errorf("%s has not moved", series)
		}
	}
	commits := f.metric("ddbd_commit_duration_seconds_count")
	f.send("POST /v1/facts", `{"insert": {"secret": [[7]]}}`).has()
	if got := f.metric("ddbd_commit_duration_seconds_count"); commits < 3 || got != commits+1 {
		t.Errorf("three writes made %v commits, and a fourth made that %v", commits, got)
	}
	if page := f.send("GET /metrics", "").has("ddbd_build_info{").body; strings.Contains(page, "secret") {
		t.Error("user input reached a label")
	}
}

func TestManualListsEveryRouteCodeAndMetric(t *testing.T) {
	var manual string
	for _, path := range []string{"../docs/http.md", "../docs/operations.md"} {
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		manual += string(page)
	}
	var names []string
	for path, handlers := range new(Server).routes() {
		for method := range handlers {
			names = append(names, method+" "+strings.TrimSuffix(path, "{$}"))
		}
	}
	for code := range statuses {
		names = append(names, code)
	}
	page := start(t).send("GET /metrics", "").has().body
	for _, match := range regexp.MustCompile(`# TYPE (ddbd_\w+)`).FindAllStringSubmatch(page, -1) {
		names = append(names, match[1])
	}
	for _, name := range names {
		if !strings.Contains(manual, "`"+name) {
			t.Errorf("the manual lacks %s", name)
		}
	}
}
