package httpapi

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

func TestTruthValues(t *testing.T) {
	f := start(t)
	f.send("PUT /v1/programs/game", game).has()
	f.query(`{"query": "win(P)."}`).has(`{"truth":"true","vars":["P"],"count":3,"truncated":false,"revision":`,
		`"answers":[{"bindings":{"P":"c"},"truth":"true"},`, `{"bindings":{"P":"a"},"truth":"undefined","delays":["`,
		`"stats":{"elapsed_ms":`)
	f.query(`{"query": "win(a)"}`).has(`{"truth":"undefined","vars":[],"count":1,`, `"bindings":{}`)
	f.query(`{"query": "win(d)"}`).has(`{"truth":"false"`, `"answers":[]`)
	f.query(`{"query": "write(hello), nl"}`).has(`"output":"hello\n"`)
}

func TestTermsInAnswers(t *testing.T) {
	f := start(t)
	f.query(`{"query": "Z = 2.0, Y is 2 ^ 70, X = f('2', 2, [], [a]), _Hidden = 1"}`).
		has(`"vars":["Z","Y","X"]`, `{"Z":2.0,"Y":1180591620717411303424,"X":{"functor":"f","args":["2",2,[],["a"]]}}`)
	f.query(`{"query": "L = [_A|_B], M = _A"}`).
		has(`{"L":{"functor":"[|]","args":[{"var":"_1"},{"var":"_2"}]},"M":{"var":"_1"}}`)
}

func TestBindingsAreData(t *testing.T) {
	f := start(t)
	for _, value := range []string{`"a), halt, (b"`, `2.0`, `-123456789012345678901234567890`, `[1,{"functor":"f","args":["é\n"]}]`} {
		f.query(`{"query": "Out = In", "bindings": {"In": `+value+`}}`).has(`"vars":["Out"]`, `{"Out":`+value+`}`)
	}
	f.query(`{"query": "X == [true, null]", "bindings": {"X": [true, null]}}`).has(`{"truth":"true"`)
	deepest := strings.Repeat("[", 10_000) + "1" + strings.Repeat("]", 10_000)
	f.query(`{"query": "Out = In", "bindings": {"In": ` + deepest + `}}`).has(deepest)
	f.query(`{"query": "Out = In", "bindings": {"In": [`+deepest+`]}}`).fails(400, "bad_data", "10000 deep")
}

func TestHugeAnswers(t *testing.T) {
	if testing.Short() {
		t.Skip("builds terms of a million nodes")
	}
	const n = 1_000_000
	f := start(t, func(c *config.Config) { c.Query.Timeout = 10 * time.Minute })
	f.send("PUT /v1/programs/deep", `nest(0, z) :- !. nest(N, s(T)) :- M is N - 1, nest(M, T).`).has()
	f.query(`{"query": "nest(1000000, T)"}`).has(strings.Repeat(`{"functor":"s","args":[`, n) + `"z"` + strings.Repeat("]}", n))
	f.query(`{"query": "findall(a, between(1, 1000000, _), L)"}`).has(`{"L":[` + strings.Repeat(`"a",`, n-1) + `"a"]}`)
}

func TestLimit(t *testing.T) {
	f := start(t, func(c *config.Config) { c.Query.Limit = 3 })
	for field, want := range map[string]string{
		`null`: `"count":3,"truncated":true`,
		`2`:    `"count":2,"truncated":true`,
		`9`:    `"count":5,"truncated":false`,
		`0`:    `"count":5,"truncated":false`,
	} {
		got := f.query(`{"query": "between(1, 5, X)", "limit": ` + field + `}`).has(want)
		if (got.header.Get("Ddbd-Truncated") == "true") != strings.HasSuffix(want, "true") {
			t.Errorf("limit %s: the headers are %v", field, got.header)
		}
	}
}

func TestReplyForms(t *testing.T) {
	f := start(t)
	const body = `{"query": "member(X, [1, 'a,b'])"}`
	for accept, want := range map[string][2]string{
		"text/csv": {"text/csv; charset=utf-8", "X,truth\n1,true\n\"a,b\",true\n"},
		"text/csv;q=0.5, Application/X-NDJSON": {"application/x-ndjson", `{"bindings":{"X":1},"truth":"true"}
{"bindings":{"X":"a,b"},"truth":"true"}
{"done":{"truth":"true","vars":["X"],"count":2,`},
		"text/html, text/csv;q=0, */*": {"application/json", `{"truth":"true"`},
	} {
		if got := f.query(body, "Accept: "+accept).has(); got.header.Get("Content-Type") != want[0] || !strings.HasPrefix(got.body, want[1]) {
			t.Errorf("Accept %s: got %s, %s", accept, got.header.Get("Content-Type"), got.body)
		}
		f.query(`{"query": "X is foo + 1"}`, "Accept: "+accept).fails(422, "type_error", "foo")
	}
}

func TestBadQueryRequests(t *testing.T) {
	f := start(t)
	for body, message := range map[string]string{
		``:                                  "expected an object",
		`win(X)`:                            "expected an object",
		`{}`:                                `"query" is required`,
		`{"query": 1}`:                      "expected a string",
		`{"query": "true"} {}`:              "nothing after",
		`{"query": "true", "Limit": null}`:  `unknown field "Limit"`,
		`{"query": "a", "query": "b"}`:      "twice",
		`{"query": "true", "limit": -1}`:    "whole number",
		`{"query": "true", "limit": 1.5}`:   "whole number",
		`{"query": "true", "timeout": 2}`:   "duration",
		`{"query": "a", "timeout": "0s"}`:   "duration",
		`{"query": "true", "bindings": []}`: "expected an object",
		`{"query": "true", "profile": 1}`:   `"profile" must be true or false`,
		"{\"query\": \"X = caf\xe9\"}":      "UTF-8",
	} {
		f.query(body).fails(400, "bad_request", message)
	}
	f.query(`{"query": "X = Y", "bindings": {"X": {"var": "Y"}}}`).fails(400, "bad_data", "ground")
	f.send("POST /v1/query?limit=1", `{"query": "true"}`).fails(400, "bad_request", "no options")
}

func TestErrorsOfQueries(t *testing.T) {
	f := start(t)
	if got := f.query(`{"query": "true,\n  f(a b)"}`).fails(400, "syntax_error", ""); !strings.Contains(got.body, `"line":2,"column":7`) {
		t.Errorf("the place is missing or wrong: %s", got.body)
	}
	f.query(`{"query": "absent(1)"}`).fails(422, "existence_error", "absent/1")
	f.query(`{"query": "X is Y + 1"}`).fails(422, "instantiation_error", "")
	f.query(`{"query": "X is 1 // 0"}`).fails(422, "evaluation_error", "")
	f.query(`{"query": "throw(ball)"}`).fails(422, "uncaught", "ball")
}

func TestRequestCanOnlyShortenTheTimeout(t *testing.T) {
	patient := start(t, func(c *config.Config) { c.Query.Timeout = time.Hour })
	patient.query(endless+`, "timeout": "10ms"}`).fails(422, "timeout", "")
	patient.awaitMetric(`ddbd_queries_total{outcome="timeout"}`, 1)

	hasty := start(t, func(c *config.Config) { c.Query.Timeout = 10 * time.Millisecond })
	hasty.query(endless+`, "timeout": "1h"}`).fails(422, "timeout", "query.timeout")
}

func TestQueryRunsBesideOthersUntilItsClientLeaves(t *testing.T) {
	f := start(t, func(c *config.Config) { c.Query.Timeout = time.Hour })
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	request, err := http.NewRequestWithContext(ctx, "POST", f.URL+"/v1/query", strings.NewReader(endless+"}"))
	if err != nil {
		t.Fatal(err)
	}
	go f.Client().Do(request) //nolint:errcheck // it can only end by being cancelled

	f.awaitMetric("ddbd_queries_in_flight", 1)
	f.send("POST /v1/facts", `{"insert": {"p": [[1]]}}`).has()
	f.answers("p(X)", "1,true")
	leave()
	f.awaitMetric("ddbd_queries_in_flight", 0)
	f.awaitMetric(`ddbd_queries_total{outcome="cancelled"}`, 1)
}
