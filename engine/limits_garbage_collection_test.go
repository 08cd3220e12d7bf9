package engine_test

import (
	"testing"

	"github.com/ddbd/ddbd/engine"
)

const litteringLoops = `
:- untabled count/2, choose/2, through/1, ordered/3.
next(I, J) :- J is I + 1.
count(N, N) :- !.
count(I, N) :- next(I, J), count(J, N).
state(s(0, Sum), Sum) :- !.
state(s(N, Sum), Total) :- M is N - 1, More is Sum + N, state(s(M, More), Total).
sparse(0, []) :- !.
sparse(N, List) :- numlist(1, 5, _), ( N mod 1000 =:= 0 -> List = [f(N, V, V)|Rest] ; List = Rest ), M is N - 1, sparse(M, Rest).
choose(0, _) :- !.
choose(N, Last) :- ( member(X, [N, 0]), X > 0 -> true ), ( N =:= 1 -> Last = g(X) ; true ), M is N - 1, choose(M, Last).
through(0) :- !.
through(N) :- M is N - 1, Goal = through(M), call(Goal).
ordered(N, A, B) :- length([_, _|Vars], 4), Vars = [A, B], A @< B, count(0, N), A @< B.
outer(N, Kept) :- Kept = k(L, _), numlist(1, 3, L), count(0, N), Kept = k(_, L).
:- table tabled/2, joined(lattice(slow/3)).
tabled(N, Kept) :- outer(N, Kept).
joined(a(1)).
joined(a(2)).
slow(a(X), a(Y), a(Z)) :- count(0, 100000), Z is max(X, Y).`

// Each loop allocates more terms than fit in the memory limit, and then checks the terms that it
// kept.
func TestDeterministicLoopsFreeTheirTerms(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 2 << 20}, litteringLoops)
	for _, goal := range []string{
		"count(0, N), through(N), choose(N, _Last), _Last == g(1)",
		"state(s(N, 0), _Sum), _Sum =:= N * (N + 1) // 2",
		"sparse(N, _L), length(_L, _K), _K =:= N // 1000, last(_L, f(1000, a, _A)), _A == a, _L = [f(N, _V, _W)|_], var(_V), _V == _W",
		"ordered(N, _, _), outer(N, k([1, 2, 3], [1, 2, 3])), tabled(N, _K), _K == k([1, 2, 3], [1, 2, 3]), joined(a(2))",
		"findall(_X-_K, (member(_X, [1, 2]), outer(N, _K)), [1-_A, 2-_A]), ground(_A)",
		"( outer(N, _K), fail ; var(_K) ), catch((outer(N, _J), throw(_J)), k(_L, _), true), var(_J), _L == [1, 2, 3]",
	} {
		if result := resultOf(t, db, engine.Query{Goal: goal, Bindings: map[string]any{"N": 300_000}}); result.Truth != engine.True {
			t.Errorf("%s is %s", goal, result.Truth)
		}
	}
}
