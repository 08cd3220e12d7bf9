package engine_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// These tests have enough facts for the planner's usual thresholds to be passed.

// scaleRules is both Datalog and Prolog.
const scaleRules = `
:- table left/2, right/2, double/2, odd/2, even/2, same/2, points/2, heap/3, triangle/3, tagged/3, hops/3, lonely/1, boxed/2.
left(X, Y) :- edge(X, Y).
left(X, Y) :- left(X, Z), edge(Z, Y).
right(X, Y) :- edge(X, Y).
right(X, Y) :- edge(X, Z), right(Z, Y).
double(X, Y) :- edge(X, Y).
double(X, Y) :- double(X, Z), double(Z, Y).
odd(X, Y) :- edge(X, Y).
odd(X, Y) :- edge(X, Z), even(Z, Y).
even(X, Y) :- edge(X, Z), odd(Z, Y).
same(X, X) :- edge(X, _).
same(X, Y) :- edge(A, X), same(A, B), edge(B, Y), X \== Y.
points(V, H) :- edge(V, H), H mod 8 =:= 0.
points(V, H) :- edge(V, W), points(W, H).
points(V, H) :- edge(W, V), V mod 5 =:= 0, points(W, O), heap(O, 1, H).
heap(O, F, H) :- edge(V, W), F is W mod 2, points(V, O), points(W, H).
triangle(X, Y, Z) :- edge(X, Y), edge(Y, Z), edge(Z, X).
tagged(X, Y, T) :- edge(X, T), left(X, Y).
hops(X, Y, 1) :- edge(X, Y).
hops(X, Y, N) :- hops(X, Z, M), M < 3, edge(Z, Y), N is M + 1.
lonely(X) :- edge(X, _), \+ left(X, X).
boxed(pair(X, Y), Half) :- left(X, Y), Half is Y / 2.0.
`

// clusteredEdges returns random edges within groups of twelve nodes, so that closures stay small.
func clusteredEdges(count int) (edges [][]any) {
	random := rand.New(rand.NewPCG(1, 1))
	for range count {
		group := 12 * random.IntN(count/18)
		edges = append(edges, []any{group + random.IntN(12), group + random.IntN(12)})
	}
	return edges
}

func TestLargerRecursionsAgreeWithWrittenOrder(t *testing.T) {
	t.Parallel()
	edges := clusteredEdges(sized(6000, 2000))
	open := func(c configuration, source string) *engine.DB {
		db := c.openLoaded(t, "", source)
		t.Cleanup(func() { closeOrFail(t, db) })
		storeEdges(t, db, "edge", edges)
		return db
	}
	// A sum of hashes tells different sets of answers apart.
	hash := func(goal string) string {
		return "aggregate_all(sum((_A * 7919 + _B * _B * 31 + _C * _A + 1) mod 100003), (" + goal + "), Hash)"
	}
	reference := open(configuration{writtenOrder: true}, scaleRules)
	want := map[string][]string{}
	// Each goal is also called with every node as the value of a variable, if one is given.
	for goal, variable := range map[string]string{
		"left(_A, _B), _C = 0": "", "right(_A, _B), _C = 0": "_B", "double(_A, _B), _C = 0": "", "even(_A, _B), _C = 0": "_A",
		"same(_A, _B), _C = 0": "_A", "points(_A, _B), _C = 0": "", "heap(_A, _B, _C)": "", "triangle(_A, _B, _C)": "",
		"tagged(_A, _B, _C)": "", "hops(_A, _B, _C)": "", "lonely(_A), _B = 0, _C = 0": "",
		"boxed(pair(_A, _B), _H), _C is integer(2 * _H)": "",
	} {
		answers := outcomeOf(t, reference, hash(goal))
		if strings.HasPrefix(answers[0], "error") {
			t.Fatalf("%s: %s", goal, answers)
		}
		want[hash(goal)] = answers
		if variable != "" {
			want[hash("between(0, 4000, "+variable+"), "+goal)] = answers
		}
	}
	for name, db := range map[string]*engine.DB{
		"Prolog":              open(coldPath, scaleRules),
		"Datalog":             open(coldPath, ":- datalog."+scaleRules),
		"Datalog in parallel": open(configuration{eagerProcessors: 4}, ":- datalog."+scaleRules),
	} {
		for goal := range want {
			if got := outcomeOf(t, db, goal); !slices.Equal(got, want[goal]) {
				t.Errorf("%s in %s: got %q, want %q", goal, name, got, want[goal])
			}
		}
		if name != "Datalog" {
			continue
		}
		if text := plansOf(t, db, engine.Query{Goal: "between(0, 4000, A), same(A, B), fail"}); !strings.Contains(text, "after tables proved costly") {
			t.Errorf("many bound calls did not lead to the whole relation:\n%s", text)
		}
	}
}

func TestOrderedAccessAgreesWithScans(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var sales [][]any
	for id := range 5000 {
		var price, day any = random.IntN(400) - 50, fmt.Sprintf("2024-%02d-%02d", 1+random.IntN(12), 1+random.IntN(28))
		switch random.IntN(12) {
		case 0:
			price, day = "null", "null"
		case 1:
			price = float64(random.IntN(800)) / 2
		}
		sales = append(sales, []any{id, price, day, random.IntN(300)})
	}
	planned, scanned := kernelPath.open(t), configuration{writtenOrder: true}.open(t)
	defer closeOrFail(t, planned)
	defer closeOrFail(t, scanned)
	for _, db := range []*engine.DB{planned, scanned} {
		storeEdges(t, db, "sale", sales)
	}
	for _, query := range []engine.Query{
		{Datalog: true, Goal: "sale(I, P, _, _), P >= 100, P < 103"},
		{Datalog: true, Goal: "sale(I, P, _, _), 100.0 =:= P"},
		{Datalog: true, Goal: "sale(I, P, _, _), P > 395"},
		{Datalog: true, Goal: "sale(I, P, _, _), P > null"},
		{Datalog: true, Goal: "sale(I, _, D, _), D > '2024-12-27'"},
		{Datalog: true, Goal: "sale(I, _, D, _), '2024-03-01' =< D, D =< '2024-03-02'"},
		{Datalog: true, Goal: "between(1, 3, L), sale(I, P, _, _), P > L * 50, P =< L * 50 + 1"},
		{Datalog: true, Goal: "limit(7, order_by([desc(P)], sale(I, P, _, _)))"},
		{Datalog: true, Goal: "limit(7, order_by([asc(P), desc(I)], (sale(I, P, _, _), P > 10)))"},
		{Datalog: true, Goal: "limit(7, offset(30, order_by([desc(D)], sale(I, _, D, _))))"},
		{Datalog: true, Goal: "limit(9, order_by([desc(D)], (sale(I, _, D, _), I mod 700 =:= 0)))"},
		{Datalog: true, Goal: "limit(4900, order_by([desc(P)], sale(I, P, _, _)))"},
		{Datalog: true, Goal: "limit(4900, order_by([asc(D)], sale(I, _, D, _)))"},
		{Goal: "sale(I, _, _, N), N > 10, N =< 12"},
		{Goal: "sale(I, P, _, _), number(P), P >= 399"},
		{Goal: "sale(I, P, _, _), P >= 399"},
		{Goal: "limit(5, order_by([desc(N), asc(I)], sale(I, _, _, N)))"},
		{Goal: "limit(5, order_by([desc(P), asc(I)], sale(I, P, _, _)))"},
	} {
		want, _, wantErr := answersInOrder(t, scanned, query, patience)
		slices.Sort(want)
		// Storage sorts a relation only once it has been scanned a few times.
		for range 6 {
			got, _, err := answersInOrder(t, planned, query, patience)
			slices.Sort(got)
			if difference := outcomeDifference(got, want); difference != "" || codeOf(err) != codeOf(wantErr) {
				t.Fatalf("%s: %s (error %v, want %v)", query.Goal, difference, err, wantErr)
			}
		}
	}
}

func TestManyConditionalsRunOnTheKernel(t *testing.T) {
	body, sum := "n(X)", "0"
	for i := range 12 {
		body += fmt.Sprintf(", (X mod %d =:= 0 -> Y%d = %[1]d ; n(Y%[2]d), Y%[2]d =:= X)", i+2, i)
		sum += fmt.Sprintf(" + Y%d", i)
	}
	source := ":- table score/2.\nscore(X, S) :- " + body + ", S is " + sum + "."
	facts := numbered(40, "n(#).", " ")
	if wrong := compareWithTermMachine(t, facts, source, []string{"score(X, S)", "score(12, S)"}, false); wrong != "" {
		t.Error(wrong)
	}
	db := kernelPath.openLoaded(t, facts, source)
	defer closeOrFail(t, db)
	if resultOf(t, db, engine.Query{Goal: "score(X, S)"}).Count != 40 || db.KernelTables() == 0 {
		t.Error("the rule did not run on the join kernel")
	}
}

// tripwire is a context that calls trip at one check of the query's limits, and reports its result.
type tripwire struct {
	context.Context
	checksLeft atomic.Int64
	trip       func() error
}

func (c *tripwire) Err() error {
	if c.checksLeft.Add(-1) < 0 {
		return c.trip()
	}
	return nil
}

// inHelperGoroutine reports whether the caller is a goroutine that works beside the query's own.
func inHelperGoroutine() bool {
	stack := make([]byte, 1<<16)
	return strings.Contains(string(stack[:runtime.Stack(stack, false)]), "created by sync.(*WaitGroup).Go")
}

func TestParallelPhasesEndWithTheirQuery(t *testing.T) {
	const program = `:- datalog.
		path(X, Y) :- edge(X, Y).
		path(X, Y) :- path(X, Z), edge(Z, Y).
		apart(X, Y) :- edge(X, Y).
		apart(X, Y) :- apart(A, B), edge(X, A), edge(B, Y).`
	const pairs = `aggregate_all(bag(_A), (edge(_A, _), edge(_B, _), _A \== _B), _)`
	db := configuration{eagerProcessors: 4, cacheBytes: -1}.openLoaded(t, "", program)
	defer closeOrFail(t, db)
	storeEdges(t, db, "edge", chainOfEdges(3000))
	small := configuration{eagerProcessors: 4, memoryBytes: 2 << 20}.openLoaded(t, "", program)
	defer closeOrFail(t, small)
	storeEdges(t, small, "edge", chainOfEdges(3000))
	for _, goal := range []string{"path(X, Y)", "apart(X, Y)", pairs} {
		for code, cause := range map[string]func() error{
			"timeout":   func() error { return context.DeadlineExceeded },
			"cancelled": func() error { return context.Canceled },
			"internal":  func() error { panic("a bug") },
		} {
			var tripped atomic.Bool
			ctx := &tripwire{Context: context.WithoutCancel(t.Context()), trip: func() error {
				if inHelperGoroutine() || tripped.Load() && code != "internal" {
					tripped.Store(true)
					return cause()
				}
				runtime.Gosched()
				return nil
			}}
			ctx.checksLeft.Store(20)
			if _, err := db.Query(ctx, engine.Query{Goal: goal, Datalog: true}); codeOf(err) != code {
				t.Errorf("%s ended with %s, want %s: %.300v", goal, codeOf(err), code, err)
			}
			expectTruth(t, db, "path(2990, 3000)", engine.True)
		}
		if _, err := small.Query(t.Context(), engine.Query{Goal: goal, Datalog: true}); codeOf(err) != "resource_error" {
			t.Errorf("%s ended with %v, want it to exceed the memory limit", goal, err)
		}
	}
}
