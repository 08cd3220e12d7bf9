package httpapi

import (
	"testing"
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

func TestTheListOfProgramsMarksDatalog(t *testing.T) {
	f := start(t)
	f.send("PUT /v1/programs/a", "% Rules.\n:- datalog.\np(1).").has()
	f.send("PUT /v1/programs/b", "% :- datalog.\nq(1).").has()
	f.send("GET /v1/programs", "").has(`[{"name":"a","revision":1,"datalog":true},{"name":"b","revision":2}]`)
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
