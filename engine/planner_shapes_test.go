package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

// These rules have the shapes for which the planner has a special way, and near misses of them.
const specialShapes = `
	:- table closure/2, guarded/2, other_exit/2, reversed/2, wide/3, cousins/2, in_laws/2, walk/4, points/2, holds/3.
	closure(X, Y) :- e(X, Y).
	closure(X, Y) :- e(X, Z), closure(Z, Y).
	guarded(X, Y) :- e(X, Y), X < Y.
	guarded(X, Y) :- e(X, Z), X < Z, guarded(Z, Y).
	other_exit(X, Y) :- e(X, Y), X < Y.
	other_exit(X, Y) :- e(X, Z), Z < X, other_exit(Z, Y).
	reversed(X, Y) :- e(Y, X).
	reversed(X, Y) :- e(X, Z), reversed(Z, Y).
	wide(X, K, Y) :- t(X, K, Y).
	wide(X, K, Y) :- t(X, K, Z), wide(Z, K, Y).
	cousins(X, Y) :- f(X, Y).
	cousins(X, Y) :- cousins(A, B), e(X, A), e(Y, B).
	in_laws(X, Y) :- f(X, Y).
	in_laws(X, Y) :- in_laws(A, B), e(X, A), \+ f(X, X), t(Y, _, B).
	walk(A, B, C, D) :- t(A, B, C), f(C, D).
	walk(A, B, C, D) :- walk(A, B, X, Y), t(X, Y, C), f(Y, D).
	points(V, O) :- f(V, O), V < 4.
	points(To, O) :- t(Base, F, To), points(Base, B), holds(B, F, O).
	holds(B, F, O) :- t(From, F, Base), points(Base, B), Base \== From, points(From, O).
	star(A, V) :- t(A, B, C), e(B, D), f(D, E), e(E, C), V is A * D + E.
	witnessed(A, D) :- t(A, B, C), e(B, D), f(D, E), e(E, C).
	dirty(V) :- e(A, B), f(B, C), ( A + C =:= 7 -> V = seven ; V is A / 4 + C ).
`

var specialGoals = []string{
	"closure(1, Y)", "closure(X, 1)", "closure(1, 2)", "closure(X, Y)", "guarded(1, Y)", "other_exit(5, Y)", "reversed(1, Y)",
	"wide(1, K, Y)", "wide(1, 2, Y)", "wide(X, K, Y)", "cousins(X, Y)", "cousins(1, Y)", "in_laws(X, Y)", "walk(A, B, C, D)",
	"f(A, B), walk(A, B, A, B)", "points(V, O)", "holds(1, F, O)",
	"aggregate_all(count, star(_, _), N)", "aggregate_all(sum(V), star(_, V), N)", "aggregate(max(V), star(A, V), N)",
	"aggregate_all(count, call_tv(witnessed(_, _), true), N)", "aggregate_all(sum(D), call_tv(witnessed(_, D), _), N)",
	"aggregate_all(count, call_tv(witnessed(_, _), undefined), N)", "aggregate_all(count, call_tv(e(T, _), T), N)",
	"findall(V, limit(4, order_by([desc(V)], star(_, V))), L)", "aggregate_all(sum(V), limit(5, order_by([asc(V)], star(_, V))), N)",
	"catch(aggregate_all(sum(V), dirty(V), N), error(E, _), true)",
}

func TestSpecialShapesAgreeWithTermMachine(t *testing.T) {
	for seed := range uint64(sized(12, 3)) {
		random := rand.New(rand.NewPCG(seed, 0))
		values := 6 + random.IntN(8)
		var facts strings.Builder
		for range 2 * values {
			fmt.Fprintf(&facts, "e(%d, %d). f(%d, %d).\n", random.IntN(values), random.IntN(values), random.IntN(values), random.IntN(values))
			for range 3 {
				fmt.Fprintf(&facts, "t(%d, %d, %d).\n", random.IntN(values), random.IntN(4), random.IntN(values))
			}
		}
		answers := func(c configuration) (all [][]string) {
			db := c.openLoaded(t, facts.String(), specialShapes)
			defer closeOrFail(t, db)
			for _, goal := range specialGoals {
				lines, _, err := answersInOrder(t, db, engine.Query{Goal: goal}, time.Minute)
				if err != nil {
					t.Fatalf("seed %d, %s: %v", seed, goal, err)
				}
				all = append(all, slices.Sorted(slices.Values(lines)))
			}
			return all
		}
		want := answers(configuration{termMachine: true, cacheBytes: -1})
		for _, c := range plannerConfigurations {
			c.memoryBytes = 0
			for i, got := range answers(c) {
				if !slices.Equal(got, want[i]) {
					t.Errorf("seed %d, %+v, %s:\ngot  %v\nwant %v", seed, c, specialGoals[i], got, want[i])
				}
			}
		}
	}
}

func TestErrorDeferredBeforeAParallelScanIsRaised(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	db.PlanEagerly(4)
	facts := "small(k, foo)."
	for i := range 100 {
		facts += fmt.Sprintf(" big(k, %d). big(j%[1]d, %[1]d). other(%[1]d, a). other(%[1]d, b).", i)
	}
	storeFacts(t, db, facts)
	_, err := db.Query(t.Context(), engine.Query{Goal: "aggregate_all(count, (big(K, V), other(V, _), small(K, T), T > 0), N)"})
	if codeOf(err) != "type_error" {
		t.Errorf("the error is %v", err)
	}
}
