package httpapi

import (
	"log/slog"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

const (
	asWriter = "Authorization: Bearer w-secret"
	asReader = "Authorization: bearer r-secret"
)

func withTokens(c *config.Config) {
	c.Auth.Token, c.Auth.ReadToken, c.HTTP.Pprof = "w-secret", "r-secret", true
}

func TestEveryRouteAsksForItsToken(t *testing.T) {
	open := []string{"GET /healthz", "GET /readyz", "GET /openapi.json", "GET /", "GET /console/1"}
	readable := []string{
		"POST /v1/query", "POST /v1/explain", "POST /v1/plan", "POST /v1/check", "GET /v1/queries", "GET /v1/programs", "GET /v1/programs/1",
		"GET /v1/relations/1/1", "GET /v1/predicates", "GET /v1/changes", "GET /v1/history", "GET /metrics", "GET /absent",
	}
	routes := []string{"GET /debug/pprof/heap", "GET /absent"}
	for path, handlers := range new(Server).routes() {
		for method := range handlers {
			routes = append(routes, method+" "+regexp.MustCompile(`\{.*?}`).ReplaceAllString(strings.TrimSuffix(path, "{$}"), "1"))
		}
	}
	f := start(t, withTokens)
	for _, route := range routes {
		for header, refusal := range map[string]int{
			"X-None: 1": 401, asWriter + "x": 401, "Authorization: Bearer w-": 401, "Authorization: Bearer ": 401,
			"Authorization: Basic w-secret": 401, asReader: 403, asWriter: 0,
		} {
			if slices.Contains(open, route) || (header == asReader && slices.Contains(readable, route)) {
				refusal = 0
			}
			got := f.send(route, "", header)
			switch refusal {
			case 401:
				if !strings.HasPrefix(got.fails(401, "unauthorized", "token").header.Get("WWW-Authenticate"), "Bearer ") {
					t.Errorf("%s has no challenge: %v", route, got.header)
				}
			case 403:
				got.fails(403, "forbidden", "auth.token")
			default:
				if got.status == 401 || got.status == 403 {
					t.Errorf("%s with %q: %s", route, header, got.body)
				}
			}
		}
	}
}

func TestOneTokenAloneLeavesNothingOpen(t *testing.T) {
	const insert = `{"insert": {"p": [[1]]}}`
	readOnly := start(t, func(c *config.Config) { c.Auth.ReadToken = "r-secret" })
	readOnly.send("POST /v1/facts", insert).fails(401, "unauthorized", "")
	readOnly.send("POST /v1/facts", insert, "Authorization: Bearer ").fails(401, "unauthorized", "")
	readOnly.send("POST /v1/facts", insert, asReader).fails(403, "forbidden", "")
	readOnly.query(`{"query": "p(X)", "assume": {"p": [[2]]}}`, asReader).has(`{"X":2}`, `"count":1`)

	f := start(t, func(c *config.Config) { c.Auth.Token = "w-secret" })
	f.query(`{"query": "true"}`).fails(401, "unauthorized", "")
	f.send("POST /v1/facts", insert, asWriter, "Host: db.example").has(`"inserted":1`)
}

func TestProfilesAreOffUnlessConfigured(t *testing.T) {
	start(t).send("GET /debug/pprof/heap", "").fails(404, "not_found", "no route")
	f := start(t, withTokens)
	f.send("GET /debug/pprof/", "", asWriter).has("heap\n")
	f.send("GET /debug/pprof/goroutine?debug=1", "", asWriter).has("serveProfile")
	f.send("GET /debug/pprof/profile?seconds=0", "", asWriter).fails(400, "bad_request", "seconds")
	if !testing.Short() {
		f.send("GET /debug/pprof/profile?seconds=1", "", asWriter).has("\x1f\x8b")
	}
	if _, pattern := http.DefaultServeMux.Handler(f.request("GET /debug/pprof/", "")); pattern != "" {
		t.Error("importing the package publishes profiles on the default ServeMux")
	}
}

func TestLogHasIdsAndSlowQueriesButNoSecrets(t *testing.T) {
	var log strings.Builder
	f := startLogging(t, &log, withTokens, func(c *config.Config) { c.Log.Level, c.Log.SlowQuery = slog.LevelDebug, time.Nanosecond })
	f.query(`{"query": "atom(A)", "bindings": {"A": "b-secret"}}`, asReader, "X-Request-Id: mine-1").has()
	f.send("GET /v1/programs?token=w-secret", "", asWriter).fails(400, "bad_request", "")
	f.send("GET /v1/programs", "", "Authorization: Bearer wrong-secret").fails(401, "unauthorized", "")
	ids := map[string]bool{"": true}
	for _, invalid := range []string{"", "a b", "a/b", "..", strings.Repeat("x", 65)} {
		id := f.send("GET /healthz", "", "X-Request-Id: "+invalid).header.Get("X-Request-Id")
		if id == invalid || ids[id] {
			t.Errorf("for %q the id is %q", invalid, id)
		}
		ids[id] = true
	}
	f.Close()
	for _, want := range []string{`msg="slow query" id=mine-1 query=atom(A) outcome=ok`, `msg=request id=mine-1 method=POST route=/v1/query status=200`} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("no %s in %s", want, &log)
		}
	}
	if strings.Contains(log.String(), "secret") {
		t.Errorf("a secret is in %s", &log)
	}
}

func TestSetTokensReplacesThemButNeverOpensTheServer(t *testing.T) {
	f := start(t, withTokens)
	server := f.Config.Handler.(*Server)
	if server.SetTokens("", "") == nil || server.SetTokens("same", "same") == nil {
		t.Error("tokens that protect nothing were accepted")
	}
	f.send("GET /v1/predicates", "").fails(401, "unauthorized", "")
	f.send("GET /v1/predicates", "", asWriter).has()

	if err := server.SetTokens("new", "r-secret"); err != nil {
		t.Fatal(err)
	}
	f.send("GET /v1/predicates", "", asWriter).fails(401, "unauthorized", "")
	f.send("GET /v1/backup", "", asReader).fails(403, "forbidden", "")
	f.send("GET /v1/backup", "", "Authorization: Bearer new").has()
}
