package engine_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

func openWithProgram(tb testing.TB, options engine.Options, program string) *engine.DB {
	db, err := engine.Open("", options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if err := db.Close(); err != nil {
			tb.Error(err)
		}
	})
	if _, err := db.PutProgram(tb.Context(), "main", program); err != nil {
		tb.Fatal(err)
	}
	return db
}

// leavesChoice reports whether a goal has a choice point left at its first solution.
func leavesChoice(tb testing.TB, db *engine.DB, goal string) bool {
	ctx, cancel := context.WithTimeout(tb.Context(), patience)
	defer cancel()
	result, err := db.Query(ctx, engine.Query{Goal: goal + ", Reported = 1", Limit: 1})
	if err != nil || result.Truth != engine.True {
		tb.Fatalf("%s has no true answer: %v", goal, err)
	}
	return result.Truncated
}

func TestLibraryLeavesNoChoiceOnTheLastSolution(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	for _, goal := range []string{"member(X, [a, b])", "between(1, 2, X)", "memberd_t(X, [a], T)"} {
		if !leavesChoice(t, db, goal) {
			t.Errorf("%s has more solutions, but no choice point was seen", goal)
		}
	}
	for _, goal := range []string{
		"member(X, [a, b]), X == b", "memberchk(a, [a, a])", "append([a], [b], L)", "append(X, Y, [a]), Y == []",
		"append([[a], [b]], L)", "select(b, [a, b], R)", "select(b, [a, b], c, R)", "nextto(b, X, [a, b, c])",
		"nth0(0, [a, b], X)", "nth1(I, [a, b], b)", "nth1(1, [a, b], X, R)", "nth0(I, [a, b], b, R)",
		"last([a, b], X)", "reverse([a, b], R)", "reverse(L, [a, b])", "length(L, 2)", "permutation([1, 2], P), P == [2, 1]",
		"between(1, 3, X), X == 3", "arg(N, f(a, b), b)", "atom_concat(X, Y, ab), Y == ''",
		"sub_atom(abab, B, _, _, a), B == 2", "sub_atom(ab, B, L, _, _), B == 2", "flatten([a, [b]], F)",
		"maplist(succ, [1, 2], L)", "maplist(succ, L, [1, 2])", "foldl(plus, [1, 2], 0, S)", "include(atom, [a, 1], L)",
		"predsort(compare, [b, a, c], L)", "sum_list([1, 2], S)", "max_member(M, [a, b])", "clumped([a, a], R)",
		"transpose_pairs([a-1], T)", "group_pairs_by_key([a-1, a-2], G)", "union([a], [b], U)",
		"findall(X, member(X, [a, b]), L)", "aggregate_all(count, member(_, [a, b]), N)",
		"bagof(X, member(X-Y, [1-a, 2-b]), L), Y == b", "limit(1, repeat)", "order_by([asc(X)], member(X, [b, a])), X == b",
		"if_(memberd_t(b, [a, b, c]), R = in, R = out)", "if_(memberd_t(z, [a, b, c]), R = in, R = out)",
		"tfilter(=(a), [a, b, a], L)", "tpartition(#<(1), [1, 2], A, B)", "tmember(dif(a), [a, b, c])",
	} {
		if leavesChoice(t, db, goal) {
			t.Errorf("%s leaves a choice point", goal)
		}
	}
}

// At this size, a quadratic algorithm exceeds the test's timeout.
func TestLibraryTakesLongListsAndTexts(t *testing.T) {
	prelude := fmt.Sprintf("_N = %d, numlist(1, _N, _L), _Twice is 2 * _N, ", sized(200_000, 10_000))
	db := openWithProgram(t, engine.Options{}, "wrap(X, Inner, f(Inner, X)).")
	for _, goal := range []string{
		"if_(memberd_t(_N, _L), true, fail)",
		"length(_L, _N), nth1(_N, _L, _N), last(_L, _N), once(nth1(_I, _L, _N)), _I == _N",
		"reverse(_L, _R), msort(_R, _L), sort(_R, _L), list_to_set(_R, _R), is_set(_R)",
		"length(_V, _N), term_variables(_V, _W), _W == _V, copy_term(_V, _C), _C =@= _V, reverse(_V, _R), msort(_R, _S), _S == _V",
		"append(_L, _L, _D), once(append(_L, _Rest, _D)), _Rest == _L, aggregate_all(count, nextto(_, _, _D), _K), succ(_K, _Twice)",
		"maplist(succ, _L, _M), include(integer, _M, _M), flatten([_L, [_M]], _F), length(_F, _Twice)",
		"pairs_keys_values(_P, _L, _L), transpose_pairs(_P, _P), group_pairs_by_key(_P, _G), length(_G, _N)",
		"aggregate_all(count, bagof(_X, (member(_X, _L), _K = _X), _), _N)",
		"foldl(wrap, _L, _Leaf, _T), copy_term(_T, _C), _C =@= _T, subsumes_term(_C, _T), term_variables(_T, [_]), _T @< g(a, b)",
		"length(_Cs, _N), maplist(=(ñ), _Cs), atom_chars(_A, _Cs), atom_length(_A, _N), " +
			"aggregate_all(count, sub_atom(_A, _, _, _, ñ), _N), forall(member(_I, _L), (_B is _I - 1, sub_atom(_A, _B, 1, _, ñ)))",
	} {
		if leavesChoice(t, db, prelude+goal) {
			t.Errorf("%s leaves a choice point", goal)
		}
	}
}

func TestLibraryKeepsToTheMemoryLimit(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 8 << 20}, `
		:- untabled doubled/3.
		doubled(0, A, A).
		doubled(N, A, Long) :- N > 0, M is N - 1, atom_concat(A, A, B), doubled(M, B, Long).
		shared(0, a).
		shared(N, f(T, T)) :- N > 0, M is N - 1, shared(M, T).`)
	for _, goal := range []string{
		"length(_, 10000000000)", "length(_, 100000000000000000000)", "functor(_, f, 1000000000)",
		"numlist(1, 10000000000, _)", "numlist(1, 100000000000000000000, _)", "nth0(10000000000, _, x)", "tab(10 ** 10)",
		`format("~10000000000c", [97])`, `format("~99999999999999999999n")`, `format("~t~10000000000|")`,
		`format("~10000000000f", [1.5])`, `format("~10000000000d", [1])`, `repeat, format("~1000c", [97]), fail`,
		"doubled(40, a, _)", "doubled(19, a, A), atom_chars(A, _)", "doubled(19, a, A), atomic_list_concat(_, a, A)",
		"doubled(19, a, A), length(L, 1000), maplist(=(A), L), atomic_list_concat(L, _)",
		"shared(40, T), write(T)", "findall(X, between(1, inf, X), _)", "order_by([asc(X)], between(1, inf, X))",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		if _, err := db.Query(ctx, engine.Query{Goal: goal}); codeOf(err) != "resource_error" {
			t.Errorf("%s gave %v", goal, err)
		}
		cancel()
	}
	goal := "aggregate_all(count, between(1, 1500000, _), 1500000), aggregate_all(max(X, f(X)), between(1, 400000, X), _)"
	if leavesChoice(t, db, goal) {
		t.Errorf("%s leaves a choice point", goal)
	}
}

func TestEndlessLibraryGoalsStopAtTheDeadline(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	for _, goal := range []string{"repeat, fail", "between(1, inf, _), fail", "length(_, _), fail", "aggregate_all(count, repeat, _)"} {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		if _, err := db.Query(ctx, engine.Query{Goal: goal}); codeOf(err) != "timeout" {
			t.Errorf("%s gave %v", goal, err)
		}
		cancel()
	}
}

func TestAggregatesRefuseUnderTheirOwnName(t *testing.T) {
	for name, call := range map[string]string{
		"findall/3": "findall(x, %s, _)", "findall/4": "findall(x, %s, _, _)", "bagof/3": "bagof(x, %s, _)",
		"setof/3": "setof(x, %s, _)", "aggregate_all/3": "aggregate_all(count, %s, _)", "aggregate/3": "aggregate(count, %s, _)",
		"limit/2": "limit(1, %s)", "offset/2": "offset(1, %s)",
		"distinct/1": "distinct(%s)", "distinct/2": "distinct(x, %s)", "order_by/2": "order_by([asc(x)], %s)",
	} {
		db := openWithProgram(t, engine.Options{}, ":- table loop/0. loop :- "+fmt.Sprintf(call, "loop")+".")
		codes := map[string]string{"loop": "unstratified"}
		if keepsUndefined := strings.HasPrefix(name, "distinct") || name == "order_by/2"; !keepsUndefined {
			codes[fmt.Sprintf(call, "undefined")] = "undefined_commit"
		}
		for goal, code := range codes {
			if _, err := db.Query(t.Context(), engine.Query{Goal: goal}); codeOf(err) != code || !strings.Contains(err.Error(), name) {
				t.Errorf("%s: %s gave %v, want %s under its name", name, goal, err, code)
			}
		}
	}
}

// The time per element should not grow with the length.
func BenchmarkReifiedMembership(b *testing.B) {
	db := openWithProgram(b, engine.Options{}, "")
	for _, length := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(length), func(b *testing.B) {
			goal := fmt.Sprintf("numlist(1, %d, _L), if_(memberd_t(%[1]d, _L), true, fail)", length)
			for b.Loop() {
				if leavesChoice(b, db, goal) {
					b.Fatal("a choice point is left")
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*length), "ns/element")
		})
	}
}

func BenchmarkCountSolutions(b *testing.B) {
	db := openWithProgram(b, engine.Options{}, "")
	b.ReportAllocs()
	for b.Loop() {
		leavesChoice(b, db, "aggregate_all(count, between(1, 1000000, _), 1000000)")
	}
}

func TestAnErrorSaysWhyACatchInsideItsLoopMissedIt(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, ":- table p/1. p(1). p(2) :- catch((p(X), throw(X)), _, true).")
	if _, err := db.Query(t.Context(), engine.Query{Goal: "p(X)"}); codeOf(err) != "uncaught" || !strings.Contains(err.Error(), "catch/3") {
		t.Errorf("the error is %v", err)
	}
}
