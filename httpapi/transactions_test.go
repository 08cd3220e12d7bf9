package httpapi

import (
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

func TestFacts(t *testing.T) {
	f := start(t)
	f.send("POST /v1/facts", `{"insert": {"p": [[1], [1], [1.0], ["a"]]}}`).has(`{"revision":1,"inserted":3,"deleted":0,"warnings":[]}`)
	f.send("POST /v1/facts", `{"insert": {"p": [[2]]}, "delete": {"p": [["a"], ["z"]]}, "if_revision": 1}`).
		has(`{"revision":2,"inserted":1,"deleted":1,"warnings":[]}`)
	f.send("POST /v1/facts", "p(2). p(f(x)).", "Content-Type: text/x-prolog; charset=utf-8").has(`"inserted":1`)
	f.send("POST /v1/facts", gzipped(`{"insert": {"p": [[3]]}}`), "Content-Encoding: gzip").has(`"inserted":1`)
	f.answers("p(X)", "1,true", "1.0,true", "2,true", "3,true", "f(x),true")

	f.send("DELETE /v1/relations/p/one", "").fails(400, "bad_request", "arity")
	f.send("DELETE /v1/relations/p/2", "").fails(404, "not_found", "p/2")
	f.send("DELETE /v1/relations/p/1", "").has(`"deleted":5`)
	f.query(`{"query": "p(X)"}`).fails(422, "existence_error", "p/1")
}

func TestBadFactsChangeNothing(t *testing.T) {
	f := start(t)
	f.send("POST /v1/facts", `{"insert": {"p": [[1]]}}`).has()
	f.send("POST /v1/facts", `{"insert": {"p": [[2]]}, "if_revision": 0}`).fails(409, "conflict", "")
	f.send("POST /v1/facts", `{"insert": {"p": [[2], [{"var": "X"}]]}}`).fails(400, "bad_data", "ground")
	f.send("POST /v1/facts", `{"insert": {"p": [[2], 3]}}`).fails(400, "bad_request", "expected an array")
	f.send("POST /v1/facts", `{"insert": {"p": [[2]], "p": [[3]]}}`).fails(400, "bad_request", "twice")
	f.send("POST /v1/facts", `{"insert": {"p": [[2]]}, "remove": {}}`).fails(400, "bad_request", `"remove"`)
	f.send("POST /v1/facts", `{"insert": {"p": [[2]]}}]`).fails(400, "bad_request", "nothing after")
	f.send("POST /v1/facts?if_revision=0", `{"insert": {"p": [[2]]}}`).fails(400, "bad_request", "no options")
	f.send("POST /v1/facts", "p(2).").fails(400, "bad_request", "text/x-prolog")
	f.send("POST /v1/facts", "p(2). p(X).", "Content-Type: text/x-prolog").fails(400, "bad_data", "")
	f.query(`{"query": "p(X)"}`).has(`"count":1`, `"revision":1`)
}

const transact = "POST /v1/transactions"

func TestTransactionByRule(t *testing.T) {
	f := start(t)
	f.send(transact, "grant(ana, a). grant(ana, b). grant(ben, a).", "Content-Type: text/x-prolog").has(`"inserted":3`)
	const revoke = `{"delete_where": [{"fact": "grant(U, _)", "bindings": {"U": "ana"}}], "insert_where": [{"fact": "was(D)", "where": "grant(ana, D)"}]`
	const result = `{"revision":2,"inserted":2,"deleted":2,"warnings":[]}`
	f.send(transact, revoke+`, "dry_run": true}`).has(result)
	f.send(transact, revoke+`, "require": "grant(U, b)", "bindings": {"U": "ben"}}`).fails(409, "conflict", "is false")
	f.send(transact, revoke+`, "require": ""}`).fails(400, "bad_request", "is empty")
	f.send(transact, `{"delete_where": [{"fact": "grant(_, _)", "where": " "}]}`).fails(400, "bad_request", "is empty")
	f.send(transact, `{"delete_where": [{"fact": "grant(_, _)", "when": "fail"}]}`).fails(400, "bad_request", `"when"`)
	f.send("POST /v1/facts", revoke+"}").fails(400, "bad_request", "/v1/transactions")
	bad := f.send(transact, revoke+`, "programs": {"a": "a.", "b": "\nb("}}`).fails(400, "syntax_error", "program b: line 2")
	if want := `"program":"b"`; !strings.Contains(bad.body, want) {
		t.Errorf("no %s in %s", want, bad.body)
	}
	f.send(transact, revoke+"}").has(result)
	f.answers("grant(U, D)", "ben,a,true")
	f.awaitMetric(`ddbd_facts_written_total{op="delete"}`, 2)
	f.send("POST /v1/facts", `{"insert": {"grant": [["cai"]]}}`).has("grant/1 is a new relation, beside grant/2")
}

func TestEveryWriteTakesAnIdempotencyKey(t *testing.T) {
	f := start(t)
	for _, write := range [][2]string{
		{"POST /v1/facts", `{"insert": {"p": [[1]]}, "delete": {"absent": [[1]]}}`},
		{transact, `{"insert_where": [{"fact": "p(Y)", "where": "p(X), Y is X + 1"}]}`},
		{"POST /v1/relations/p", "n\n7\n7\n"},
		{"PUT /v1/programs/a", "a(Lonely) :- p(_)."},
		{"DELETE /v1/relations/p/1", ""},
		{"DELETE /v1/programs/a", ""},
	} {
		route, body := write[0], write[1]
		key := "Idempotency-Key: " + route
		first := f.send(route, body, key).has()
		again := f.send(route, body, key).has(first.body)
		if first.header.Get(replayedHeader) != "" || again.header.Get(replayedHeader) != "true" {
			t.Errorf("%s: the headers are %v, and then %v", route, first.header, again.header)
		}
		f.send(transact, `{"insert": {"other": [[1]]}}`, key).fails(409, "conflict", "another write")
		f.send(route, body, "Idempotency-Key: ").fails(400, "bad_request", "exactly one value")
	}
	f.awaitMetric("ddbd_revision", 6)
	f.awaitMetric(`ddbd_facts_written_total{op="insert"}`, 3)
	f.awaitMetric(`ddbd_facts_written_total{op="delete"}`, 3)
}

const endlessWrite = `{"insert": {"slow": [[1]]}, "require": "between(1, 1000000000000000, _), fail"}`

func TestGoalsOfAWriteRunUnderTheLimitsOfQueries(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) { c.Query.Concurrency, c.Query.Queue = 1, 0 })
	slow := f.background(transact, endlessWrite, "X-Request-Id: slow")
	f.awaitMetric("ddbd_queries_in_flight", 1)
	f.send("GET /v1/queries", "").has(`"route":"/v1/transactions"`, `"query":"require: between(`)
	f.send(transact, `{"require": "true"}`).fails(503, "overloaded", "")
	f.send(transact, `{"insert": {"p": [[1]]}}`).has()
	f.send("POST /v1/relations/p", "n\n2\n").has()
	f.send("DELETE /v1/queries/slow", "").has()
	slow().fails(422, "cancelled", "DELETE /v1/queries/slow")
	f.awaitMetric("ddbd_facts", 2)

	f = start(t, func(c *config.Config) { c.Query.Timeout = 20 * time.Millisecond })
	f.send(transact, endlessWrite).fails(422, "timeout", "20ms (query.timeout)")
	f = start(t, withLongTimeout, func(c *config.Config) { c.Query.Memory = 4 << 20 })
	f.send(transact, `{"insert_where": [{"fact": "p(X)", "where": "between(1, inf, X)"}]}`).fails(422, "resource_error", "query.memory")
	f.awaitMetric("ddbd_query_memory_bytes", 0)
}
