package httpapi

import (
	"net/http"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/ddbd/ddbd/config"
)

const bodyLimit = 4096

func TestOpenAPIDescribesRealTraffic(t *testing.T) {
	c := startValidating(t, func(c *config.Config) {
		c.HTTP.MaxBody, c.Load.MaxBody = bodyLimit, bodyLimit
		c.Query.Concurrency, c.Query.Queue = 1, 0
	})
	c.programTraffic()
	c.factTraffic()
	c.queryTraffic()
	c.checkAndPageTraffic()
	c.explainTraffic()
	c.runningTraffic()
	c.otherTraffic()
	c.historyTraffic()
	c.eachOperation(func(route string, operation *openapi3.Operation) {
		if !c.succeeded[operation] {
			t.Errorf("no request here succeeds at %s", route)
		}
		for _, parameter := range operation.Parameters {
			if parameter.Value.In == "query" && !c.used[parameter.Value] {
				t.Errorf("no request here gives %s the parameter %s", route, parameter.Value.Name)
			}
		}
		if operation.RequestBody != nil {
			c.reply(route, strings.Repeat(" ", bodyLimit+1)).fails(413, "too_large", "")
		}
	})
}

func (c validatingFixture) programTraffic() {
	const source = "Content-Type: text/x-prolog"
	c.valid("PUT /v1/programs/game", game+"\nsign(N, S) :- ( N < 0 -> S = minus ; S = plus ).", source).has()
	c.valid("PUT /v1/programs/spare", "p :- absent.", source).has("does not exist yet")
	c.valid("PUT /v1/programs/spare", "p :- .", source).fails(400, "syntax_error", "")
	c.valid("PUT /v1/programs/spare", "is(1, 2).", source).fails(422, "permission_error", "")
	c.valid("PUT /v1/programs/spare", ":- forbid(bad(X), X = 1).", source).fails(422, "violation", "bad(1)")
	c.valid("GET /v1/programs", "").has("spare")
	c.valid("GET /v1/programs/spare", "").has("absent")
	c.valid("DELETE /v1/programs/spare", "").has()
	c.valid("DELETE /v1/programs/spare", "").fails(404, "not_found", "")
	c.valid("GET /v1/programs/spare", "").fails(404, "not_found", "")
}

func (c validatingFixture) factTraffic() {
	c.valid("POST /v1/facts", `{"insert": {"t": [[1, 2.5, "a", null, true, [1, [null]], {"functor": "f", "args": [1]}]]}, "delete": null}`).has()
	c.valid("POST /v1/facts", `{"delete": {"t": []}, "if_revision": 1}`).fails(409, "conflict", "")
	c.valid("POST /v1/facts", "u(1).", "Content-Type: text/x-prolog").has()
	c.valid("POST /v1/facts", `{"insert": {"is": [[1, 2]]}}`).fails(422, "permission_error", "")
	c.invalid("POST /v1/facts", `{"insert": {"u": [[{"var": "X"}]]}}`)
	c.invalid("POST /v1/facts", `{"upsert": {}}`)

	const csv = "Content-Type: text/csv"
	c.valid("POST /v1/relations/wide?format=csv&mode=replace&on_error=skip&header=true&types=int,,text,date:dmy,term,"+
		"&delimiter=%3B&encoding=utf-8&decimal=comma", "a;b;c;d;e;f\n1;2,5;x;1.2.2020;f(x);\nshort\n", csv).has(`"rejected":1`)
	c.valid("POST /v1/relations/paid?path=data&columns=at,sum&types=timestamp,money&timezone=Europe/Oslo&null=NA&null=-&number_rows=true",
		`{"data": [{"id": 1, "at": "31.1.2024 9:05", "sum": "$5"}, {"at": "NA", "sum": "-"}]}`, "Content-Type: application/octet-stream").
		has(`"inserted":2`, `{"name":"line","type":"int"},{"name":"at","type":"timestamp"},{"name":"sum","type":"money"}`)
	for kind, rows := range map[string]string{
		"text/csv": "a,b\n1,2\n", "text/tab-separated-values": "3\t4\n", "application/json": `[{"a": 5, "b": null}]`,
		"application/x-ndjson": "[6, 7]\n[8, 9]\n", "application/jsonl": "[1, 1]\n", "text/x-prolog": "pair(2, 2).", "application/octet-stream": "3,3\n",
	} {
		c.valid("POST /v1/relations/pair", rows, "Content-Type: "+kind).has()
	}
	c.valid("POST /v1/relations/pair", "1,2\n3\n", csv).fails(400, "bad_data", "")
	c.valid("POST /v1/relations/absent?mode=delete", "1,2\n", csv)
	for _, option := range []string{"format=xml", "mode=merge", "on_error=retry", "header=maybe", "types=int,bool", "decimal=dash"} {
		c.invalid("POST /v1/relations/pair?"+option, "1,2\n", csv)
	}

	c.valid("GET /v1/predicates", "").has(`"tabled":true`, `"type":"term"`)
	for format := range exportTypes {
		c.valid("GET /v1/relations/t/7?format="+format, "").has()
	}
	c.invalid("GET /v1/relations/t/7?format=json", "")
	c.invalid("DELETE /v1/relations/t/seven", "")
	c.valid("DELETE /v1/relations/t/7", "").has()
	c.valid("DELETE /v1/relations/t/7", "").fails(404, "not_found", "")
	c.valid("GET /v1/relations/t/7", "").fails(404, "not_found", "")
}

func (c validatingFixture) historyTraffic() {
	const transaction = `{"programs": {"extra": "extra(1).", "game": null}, "drop": ["u/1"], "insert_source": "w(f(2.0)).", "note": "all",
		"require": "pair(X, _)", "bindings": {"X": 1}, "datalog": true, "dry_run": false,
		"insert_where": [{"fact": "w(X)", "where": "u(X)"}], "delete_where": [{"fact": "pair(X, _)", "bindings": {"X": 1}}]}`
	for range 2 {
		c.valid("POST /v1/transactions", transaction, "Idempotency-Key: k").has()
	}
	c.valid("POST /v1/transactions", `{}`, "Idempotency-Key: k").fails(409, "conflict", "")
	c.valid("POST /v1/transactions", `{"programs": {"bad": "p :- ."}}`).fails(400, "syntax_error", "")
	c.valid("POST /v1/transactions", `{"drop": ["u/1"]}`).fails(404, "not_found", "")
	c.invalid("POST /v1/transactions", `{"delete_where": [{"where": "true"}]}`)
	c.valid("POST /v1/relations/pair?note=more", "9,9\n", "Content-Type: text/csv").has()
	c.valid("GET /v1/changes", "").has(`"dropped":["u/1"]`)
	c.valid("GET /v1/changes?since=1&limit=5&rows=false", "").has(`"more":true`)
	c.valid("GET /v1/history", "").has()
	c.valid("DELETE /v1/history?before=3", "").has()
	c.invalid("DELETE /v1/history", "")
	c.valid("GET /v1/changes?since=1", "").fails(410, "gone", "")
	c.valid("GET /v1/relations/pair/2?as_of=1", "").fails(410, "gone", "")
	for _, route := range []string{"POST /v1/query", "POST /v1/explain", "POST /v1/plan"} {
		c.valid(route, `{"query": "win(P)", "as_of": 3, "assume_deleted": {"pair": [[1, 2]]}}`).has(`"revision":3`)
		c.valid(route, `{"query": "true", "as_of": "2001-01-01T00:00:00Z"}`).fails(410, "gone", "")
	}
}

func (c validatingFixture) queryTraffic() {
	for body, piece := range map[string]string{
		`{"query": "win(P)", "profile": true, "assume": {"move": [["x", "y"]]}, "timeout": "1m"}`:        `"kernel"`,
		`{"query": "X = [f(Y, Z), 2.0, [a|_]], Y #> 1, write(hello)", "bindings": {"Z": [null, false]}}`: `"constraints"`,
		`{"query": "between(1, 9, X)", "limit": 2, "timeout": null}`:                                     `"truncated":true`,
		`{"query": "\\+ move(X, d), X = a"}`:                                                             `"warnings"`,
	} {
		c.valid("POST /v1/query", body).has(piece)
		c.valid("POST /v1/query", body, "Accept: application/x-ndjson").has(piece)
		c.valid("POST /v1/query", body, "Accept: text/csv").has("truth")
	}
	c.valid("POST /v1/query", `{"query": "X = 1 ; throw(late)"}`, "Accept: application/x-ndjson").has(`{"error":`)
	for _, route := range []string{"POST /v1/query", "POST /v1/explain"} {
		c.valid(route, `{"query": "X is 1 // 0"}`).fails(422, "evaluation_error", "")
	}
	c.valid("POST /v1/plan", `{"query": "win(P)", "limit": 1}`).has(`"plan":`, `"truncated":true`)
	c.valid("POST /v1/plan", `{"query": "\\+ move(X, d), X is 1 // 0"}`).has(`"warnings"`)
	c.valid("POST /v1/plan", `{"query": "X is 1 // 0"}`).has(`"stopped"`)
	for _, route := range []string{"POST /v1/query", "POST /v1/explain", "POST /v1/plan"} {
		c.valid(route, `{"query": "win("}`).fails(400, "syntax_error", "")
		c.valid(route, `{"query": "win(P), !", "datalog": true}`).fails(422, "permission_error", "")
		c.valid(route, `{"query": "X > 0, X = 1", "datalog": true}`).has()
		c.valid(route, `{"query": "now(T)", "now": "2024-06-01T01:00:00+02:00"}`).has()
		c.valid(route, `{"query": "now(T)", "now": "tomorrow"}`).fails(400, "bad_request", "a date or a timestamp")
		for _, body := range []string{`{}`, `{"query": ""}`, `{"query": "true", "limt": 1}`, `{"query": "true", "limit": -1}`} {
			c.invalid(route, body)
		}
	}
	c.invalid("POST /v1/query", `{"query": "true", "max_depth": 1}`)
}

func (c validatingFixture) explainTraffic() {
	c.valid("POST /v1/explain", `{"query": "win(P)"}`).has(`"residual"`, `"cycle"`, `"negation"`, `"failed"`, `"fact"`, `"source"`, `"bindings"`)
	c.valid("POST /v1/explain", `{"query": "sign(N, S)", "bindings": {"N": 1}}`).has(`"branch"`)
	c.valid("POST /v1/explain", `{"query": "\\+ move(X, d), X = a"}`).has(`"warnings"`)
	c.valid("POST /v1/explain", `{"query": "win(P)", "limit": 1, "max_depth": 1, "max_nodes": 2}`).has(`"elided"`, `"note"`)
}

func (c validatingFixture) runningTraffic() {
	slow := c.background("POST /v1/query", endless+"}", "X-Request-Id: slow")
	c.awaitMetric("ddbd_queries_in_flight", 1)
	c.valid("POST /v1/query", `{"query": "true"}`, "X-Request-Id: late").fails(503, "overloaded", "")
	c.valid("GET /v1/queries", "").has(`"slow"`)
	c.valid("DELETE /v1/queries/slow", "").has()
	c.checkReply("POST /v1/query", slow()).fails(422, "cancelled", "")
	c.valid("DELETE /v1/queries/absent", "").fails(404, "not_found", "")
}

func (c validatingFixture) otherTraffic() {
	for _, path := range []string{
		"/v1/backup", "/healthz", "/readyz", "/metrics", "/openapi.json", "/console/icon.svg", "/console/examples.json",
		"/debug/pprof/heap?gc=1", "/debug/pprof/goroutine?debug=1",
	} {
		c.valid("GET "+path, "").has()
	}
	page := c.valid("GET /", "").has()
	if again := c.valid("GET /", "", "If-None-Match: "+page.header.Get("ETag")); again.status != http.StatusNotModified {
		c.t.Errorf("the page came again with status %d", again.status)
	}
	c.valid("GET /console/absent.js", "").fails(404, "not_found", "")
	c.invalid("GET /debug/pprof/profile?seconds=0", "")
}
