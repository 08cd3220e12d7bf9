package httpapi

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
)

func TestPrograms(t *testing.T) {
	f := start(t)
	f.send("GET /v1/programs", "").has(`{"programs":[]}`)
	f.send("PUT /v1/programs/my%20game", game).has(`{"revision":1,"warnings":[]}`)
	f.send("GET /v1/programs", "").has(`{"programs":[{"name":"my game","revision":1}]}`)

	f.send("PUT /v1/programs/my%20game", "win(a).\nwin(b c).").fails(400, "syntax_error", "line 2")
	if got := f.send("GET /v1/programs/my%20game", "").has(); got.body != game {
		t.Errorf("the program is now %q", got.body)
	}
	f.answers("win(P)", "a,undefined", "b,undefined", "c,true")

	f.send("PUT /v1/programs/my%20game", "win(z).").has(`"revision":2`)
	f.answers("win(P)", "z,true")
	f.send("PUT /v1/programs/risky", `p(X) :- \+ win(X), win(X).`).has(`"warnings":["`)

	f.send("DELETE /v1/programs/my%20game", "").has(`"revision":4`)
	f.query(`{"query": "win(P)"}`).fails(422, "existence_error", "win/1")
	f.send("GET /v1/programs/my%20game", "").fails(404, "not_found", "my game")
	f.send("DELETE /v1/programs/my%20game", "").fails(404, "not_found", "my game")
}

func TestFacts(t *testing.T) {
	f := start(t)
	f.send("POST /v1/facts", `{"insert": {"p": [[1], [1], [1.0], ["a"]]}}`).has(`{"revision":1,"inserted":3,"deleted":0}`)
	f.send("POST /v1/facts", `{"insert": {"p": [[2]]}, "delete": {"p": [["a"], ["z"]]}, "if_revision": 1}`).
		has(`{"revision":2,"inserted":1,"deleted":1}`)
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

func TestLoad(t *testing.T) {
	f := start(t)
	f.send("POST /v1/relations/age", "name,years\nana,31\nben,27\nana,31\n").has(
		`{"revision":1,"inserted":2,"deleted":0,"arity":2,"duplicates":1,"rejected":0,` +
			`"columns":[{"name":"name","type":"text"},{"name":"years","type":"int"}],"warnings":[]}`)
	f.send("POST /v1/relations/age?header=false", "cai, jr\t5\n", "Content-Type: text/tab-separated-values").has(`"inserted":1`)
	f.send("POST /v1/relations/age?mode=delete&header=false&delimiter=;", "ben;27\n", "Content-Type: text/csv").has(`"deleted":1`)
	f.answers("age(N, Y)", `"cai, jr",5,true`, "ana,31,true")

	f.send("POST /v1/relations/age?mode=replace&format=tsv&header=true", gzipped("name\tyears\ndee\t40\n"),
		"Content-Encoding: gzip", "Content-Type: application/json").has(`"inserted":1,"deleted":2`)
	f.answers("age(N, Y)", "dee,40,true")

	f.send("POST /v1/relations/code?header=false&types=text,float", "1,2\n").has()
	f.query(`{"query": "code(A, B)"}`).has(`{"A":"1","B":2.0}`)
}

func TestBadLoadsChangeNothing(t *testing.T) {
	f := start(t)
	const route, rows = "POST /v1/relations/edge", "from,to\n3,4\n"
	f.send(route, "from,to\n1,2\n").has()
	for options, message := range map[string]string{
		"colour=red":               `"colour" is not supported`,
		"on_error=retry":           "abort or skip",
		"encoding=morse":           "not known",
		"decimal=x":                "point or comma",
		"format=xml":               "csv, tsv",
		"mode=merge":               "append, replace, delete",
		"header=yes":               "true, false",
		"header":                   "exactly one value",
		"mode=append&mode=replace": "exactly one value",
		"types=int,colour":         "colour",
		"delimiter=ab":             "delimiter",
		"delimiter=%zz":            "cannot be read",
	} {
		f.send(route+"?"+options, rows).fails(400, "bad_request", message)
	}
	f.send(route+"?types=int,int", "[[3, 4]]", "Content-Type: application/json").fails(400, "bad_request", "CSV and TSV")
	f.send(route, rows, "Content-Type: multipart/form-data; boundary=x").fails(400, "bad_request", "--data-binary")
	f.send(route, rows, "Content-Encoding: br").fails(400, "bad_request", "br")
	f.send(route, rows, "Content-Encoding: gzip").fails(400, "bad_request", "gzip")
	whole := gzipped(rows)
	f.send(route, whole[:len(whole)-4], "Content-Encoding: gzip").fails(400, "bad_request", "to its end")
	f.send(route, rows+"5,6,7\n").fails(400, "bad_data", "line 3")
	f.query(`{"query": "edge(X, Y)"}`).has(`"count":1`, `"revision":1`)
}

func TestLinesJoinedByCurlGetAWarning(t *testing.T) {
	f := start(t)
	f.send("PUT /v1/programs/p", "% Facts.p(1).").has("--data-binary")
	f.send("POST /v1/relations/edge", "from,to1,23,4").has("--data-binary")
	f.send("PUT /v1/programs/p", "p(1). p(2).").has(`"warnings":[]`)
	f.send("POST /v1/relations/pair", "1,2", "Content-Type: text/csv").has(`"warnings":[]`)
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

func TestPredicates(t *testing.T) {
	f := start(t)
	f.send("GET /v1/predicates", "").has(`{"predicates":[]}`)
	f.send("PUT /v1/programs/game", game).has()
	f.send("POST /v1/relations/score", "points\n1\n2\n").has()
	f.send("GET /v1/predicates", "").has(
		`{"name":"move","arity":2,"facts":0,"clauses":4,"program":"game","columns":[],"tabled":false`,
		`{"name":"score","arity":1,"facts":2,"clauses":0,"columns":[{"name":"points","type":"int"}],"tabled":false`,
		`{"name":"win","arity":1,"facts":0,"clauses":1,"program":"game","columns":[],"tabled":true,"why":"`)
}
