package httpapi

import (
	"testing"
)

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
