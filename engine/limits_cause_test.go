package engine_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

const limitCauses = `
path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).
:- table crossed/1, wrapped/1.
crossed(A) :- edge(A, B), edge(C, D), edge(E, F), A + C + E > B + D + F.
rising(0).
rising(N) :- rising(M), N is M + 1.
wrapped(a).
wrapped(f(X)) :- wrapped(X).
down(0).
down(N) :- N > 0, M is N - 1, down(M).
circle(at(X)) :- edge(X, Y), ( circle(at(X)) ; circle(at(Y)) ).
size([], 0).
size([_|Xs], N) :- size(Xs, M), N is M + 1.
`

const limitCausesInDatalog = `:- datalog.
linked(X, Y) :- edge(X, Y).
linked(X, Y) :- linked(X, Z), edge(Z, Y).
stuck(A) :- edge(A, _), A < 500.
stuck(A) :- stuck(B), edge(A, C), edge(D, E), edge(F, G), A + D + F + B < C + E + G - 9.
counted(0).
counted(N) :- counted(M), N is M + 1.
`

func TestLimitBlamesTheRealCause(t *testing.T) {
	const crossProduct = "aggregate_all(count, (edge(A, _), edge(B, _), edge(C, _), A + B + C < 0), _)"
	either := []runaway{
		{"rising(-1)", "rising/1 grew most. If its recursion calculates"},
		{"counted(_)", "counted/1 grew most. If its recursion calculates"},
		{"wrapped(_)", "builds larger terms"},
		{"down(100000000)", "repeats no call, declare :- untabled down/1"},
		{"circle(at(0))", ":- table circle/1"},
		{"aggregate_all(count, path(_, _), _)", "give more of its arguments a value"},
		{"aggregate_all(count, linked(_, _), _)", "give more of its arguments a value"},
	}
	ofTime := []runaway{
		{"crossed(_)", "the joins of crossed/1"},
		{"stuck(_)", "the joins of stuck/1"},
		{crossProduct, "the joins of the query"},
		{"once(path(3500, _)), numlist(1, 1500, _L), size(_L, _), " + crossProduct, "the joins of the query"},
	}
	ofMemory := []runaway{
		{"once(path(3500, _)), findall(A-B, (edge(A, _), edge(B, _)), _)", "the solutions that findall/3 keeps"},
		{"edge(A, _), edge(B, _), write(A-B), fail", "its output grew most"},
	}
	for _, onMachine := range []bool{false, true}[:sized(2, 1)] {
		open := func(options engine.Options) *engine.DB {
			db := openWithProgram(t, options, limitCauses+"same(X, X).")
			storeProgram(t, db, "datalog", limitCausesInDatalog)
			storeEdges(t, db, "edge", chainOfEdges(5000))
			if onMachine {
				db.ForceTermMachine()
			}
			return db
		}
		db := open(engine.Options{QueryMemory: 2 << 20})
		for _, c := range append(ofMemory, either...) {
			_, err := db.Query(t.Context(), engine.Query{Goal: c.goal})
			expectLimit(t, db, err, c, "resource_error", "(query.memory)")
		}
		db = open(engine.Options{})
		for _, c := range append(ofTime, either...) {
			_, err := db.Query(expiringAfter(t, 25), engine.Query{Goal: c.goal})
			expectLimit(t, db, err, c, "timeout", "(query.timeout)")
			if strings.Contains(c.names, "joins") && strings.Contains(err.Error(), "table") {
				t.Errorf("%s blames tabling: %v", c.goal, err)
			}
		}
	}
}

func TestAdviceAtALimitWorks(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 4 << 20}, ":- untabled down/1, rising/1.\n:- table circle/1.\n"+limitCauses)
	storeEdges(t, db, "edge", chainOfEdges(5000))
	for _, goal := range []string{"down(300000)", "once((rising(_N), _N > 50))", `\+ circle(at(4900))`, "path(0, 5000)"} {
		expectTruth(t, db, goal, engine.True)
	}
}
