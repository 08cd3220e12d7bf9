package engine_test

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

type facts = map[string][][]any

const whatIfRules = `
:- dynamic edge/2, pay/2, link/2.
path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).
linked(X, Y) :- link(X, Y).
linked(X, Y) :- linked(X, Z), link(Z, Y).
win(X) :- edge(X, Y), tnot(win(Y)).
colour(red).
shade(X) :- colour(X).
:- table via/2, total/1, lit/0, dist(_, min).
via(Name, X) :- call(Name, X).
total(T) :- aggregate_all(sum(P), pay(_, P), T).
lit :- switch.
dist(1, 0).
dist(Y, D) :- dist(X, E), edge(X, Y), D is E + 1.
small_t(X, T) :- if_(X < 3, T = true, T = false).
size(X, S) :- if_(small_t(X), S = small, S = big).
`

func openForWhatIf(t *testing.T, c configuration) *engine.DB {
	db := c.open(t)
	t.Cleanup(func() { closeOrFail(t, db) })
	storeProgram(t, db, "main", whatIfRules)
	storeFacts(t, db, "edge(1, 2). edge(2, 3). pay(ana, 3). link(a, b). link(b, c).")
	return db
}

// outcome returns the sorted answers of a query, or its error.
func outcome(t *testing.T, db *engine.DB, query engine.Query) []string {
	result, err := db.Query(t.Context(), query)
	if err != nil {
		return []string{"error " + codeOf(err)}
	}
	return slices.Sorted(slices.Values(resultLines(result)))
}

func TestAssumingIsAsInserting(t *testing.T) {
	t.Parallel()
	novel := engine.Compound{Functor: "never", Args: []any{"seen", []any{2.5, new(big.Int).Lsh(big.NewInt(1), 80)}}}
	for _, c := range []struct {
		goal    string
		assumed facts
		same    bool // the assumed facts do not change the outcome
	}{
		{goal: "path(1, Y)", assumed: facts{"edge": {{3, "new atom"}, {"new atom", novel}}}},
		{goal: "path(X, never(seen, _))", assumed: facts{"edge": {{3, novel}}}},
		{goal: "win(X)", assumed: facts{"edge": {{3, 1}}}},
		{goal: `\+ path(3, 1)`, assumed: facts{"edge": {{3, 1}}}},
		{goal: "dist(3, D)", assumed: facts{"edge": {{1, 3}}}},
		{goal: "total(T)", assumed: facts{"pay": {{"ana", 3}, {"ben", 3}, {"ben", 3}}}},
		{goal: "total(T)", assumed: facts{"pay": {{"ana", 3}}}, same: true},
		{goal: "total(T)", assumed: facts{"pay": {}}, same: true},
		{goal: "aggregate_all(count, edge(_, _), N)", assumed: facts{"edge": {{1, 2}, {1, 3}}}},
		{goal: "aggregate_all(count, edge(1, _), N)", assumed: facts{"edge": {{1, 2}, {1, 3}}}},
		{goal: "aggregate_all(count, colour(_), N)", assumed: facts{"colour": {{"red"}}}},
		{goal: "shade(X)", assumed: facts{"colour": {{"blue"}}}},
		{goal: "path(9, Y)", assumed: facts{"path": {{9, 1}}}},
		{goal: "fresh(X), edge(X, Y)", assumed: facts{"fresh": {{2}}}},
		{goal: "lit", assumed: facts{"switch": {{}, {}}}},
		{goal: "aggregate_all(count, switch, N)", assumed: facts{"switch": {{}, {}}}},
		{goal: "via(fresh, X)", assumed: facts{"fresh": {{1}}}},
		{goal: "via(colour, X)", assumed: facts{"colour": {{"blue"}}}},
		{goal: "via(path(2), X)", assumed: facts{"edge": {{3, 4}}}},
		{goal: "via(via(path(2)), X)", assumed: facts{"edge": {{3, 4}}}},
		{goal: "member(X, [a])", assumed: facts{"member": {{"b", []any{"a"}}}}},
		{goal: "size(7, S)", assumed: facts{"small_t": {{7}}}},
	} {
		for _, config := range configurations[:2] {
			t.Run(c.goal+" "+config.name, func(t *testing.T) {
				db, inserted := openForWhatIf(t, config), openForWhatIf(t, config)
				if _, err := inserted.Write(t.Context(), engine.Transaction{Insert: c.assumed}); err != nil {
					t.Fatal(err)
				}
				without, whatIf := engine.Query{Goal: c.goal}, engine.Query{Goal: c.goal, Assume: c.assumed}
				want, before := outcome(t, inserted, without), outcome(t, openForWhatIf(t, config), without)
				if slices.Equal(want, before) != c.same || strings.HasPrefix(want[0], "error") {
					t.Fatalf("it is %q with the facts and %q without", want, before)
				}
				for range 2 { // in the second round, each query meets the tables that the other may have cached
					if got := outcome(t, db, whatIf); !slices.Equal(got, want) {
						t.Errorf("assuming gives %q, and inserting %q", got, want)
					}
					requireExplained(t, db, whatIf)
					if after := outcome(t, db, without); !slices.Equal(after, before) {
						t.Errorf("it is %q afterwards, and was %q", after, before)
					}
				}
			})
		}
	}
}

// A large relation is read a page at a time, and then from an index in memory.
func TestAssumedFactsJoinALargeRelation(t *testing.T) {
	const stored = 5000
	onBothPaths(t, whatIfRules, func(t *testing.T, db *engine.DB) {
		var edges [][]any
		for i := range stored {
			edges = append(edges, []any{0, i + 1})
		}
		storeEdges(t, db, "edge", edges)
		assumed := facts{"edge": {{0, stored}, {0, -1}, {-1, -2}}}
		for range 3 {
			for _, goal := range []string{"edge(_, _)", "path(0, _)", "(edge(0, _) ; edge(_, -2))", "(edge(_X, _Y), edge(_X, _Y))"} {
				got := outcome(t, db, engine.Query{Goal: "aggregate_all(count, " + goal + ", N)", Assume: assumed})
				if want := fmt.Sprintf("true {N = %d}", stored+2); got[0] != want {
					t.Errorf("counting %s gives %q, want %s", goal, got, want)
				}
			}
		}
	})
}

func TestOneAssumptionIsNotTakenForAnother(t *testing.T) {
	onBothPaths(t, whatIfRules, func(t *testing.T, db *engine.DB) {
		for _, goal := range []string{"path(1, X)", "via(path(1), X)", "via(edge(1), X)"} {
			for _, end := range []int{2, 3, 2} {
				got := outcome(t, db, engine.Query{Goal: goal, Assume: facts{"edge": {{1, end}}}})
				if want := []string{fmt.Sprintf("true {X = %d}", end)}; !slices.Equal(got, want) {
					t.Errorf("%s gives %q, want %q", goal, got, want)
				}
			}
		}
	})
}

func TestAssumedFactsAreNotStored(t *testing.T) {
	db := openForWhatIf(t, configurations[0])
	state := func() string {
		predicates, err := db.Predicates(t.Context())
		return fmt.Sprintf("%+v %v %d", predicates, err, resultOf(t, db, engine.Query{Goal: "true"}).Revision)
	}
	before := state()
	resultOf(t, db, engine.Query{Goal: "path(X, Y), fresh(X)", Assume: facts{"edge": {{3, "new"}}, "fresh": {{1}}, "colour": {{"blue"}}}})
	if after := state(); after != before {
		t.Errorf("the database was\n%s\nand is\n%s", before, after)
	}
}

func TestAssumingSharesTheTablesThatItCannotChange(t *testing.T) {
	for name, assumed := range map[string]facts{"a relation": {"edge": {{3, 4}}}, "a new relation too": {"edge": {{3, 4}}, "fresh": {{1}}}} {
		t.Run(name, func(t *testing.T) {
			db := openForWhatIf(t, configurations[0])
			for i, step := range []struct {
				goal    string
				assumed facts
				creates bool
			}{
				{"linked(a, Y), path(1, Z)", assumed, true},
				{"linked(a, Y)", nil, false},
				{"path(1, Z)", nil, true},
				{"linked(b, Y)", nil, true},
				{"linked(b, Y)", assumed, false},
				{"path(1, Z)", assumed, true},
				{"path(1, Z)", assumed, true},
				{"path(1, Z)", nil, false},
				{"path(1, Z)", facts{"edge": {{1, 2}}}, false},
			} {
				stats := resultOf(t, db, engine.Query{Goal: step.goal, Assume: step.assumed}).Stats
				if (stats.TablesCreated > 0) != step.creates || !step.creates && stats.TablesReused == 0 {
					t.Errorf("step %d, %s assuming %v: %+v", i, step.goal, step.assumed, stats)
				}
			}
		})
	}
}

func TestBadAssumptionsAreRefusedAsWritesAre(t *testing.T) {
	db := openForWhatIf(t, configurations[0])
	for _, assumed := range []facts{
		{"edge": {{1, engine.Var{}}}}, {"edge": {{1, struct{}{}}}}, {"atom": {{1}}}, {",": {{"a", "b"}}}, {"edge": {{"\xff", 1}}},
	} {
		_, want := db.Write(t.Context(), engine.Transaction{Insert: assumed})
		if _, err := db.Query(t.Context(), engine.Query{Goal: "true", Assume: assumed}); want == nil || codeOf(err) != codeOf(want) {
			t.Errorf("assuming %v gives %v, and inserting %v", assumed, err, want)
		}
	}
}

func TestConcurrentRequestsKeepTheirAssumptions(t *testing.T) {
	db := openForWhatIf(t, configurations[0])
	var requests sync.WaitGroup
	for worker := range 6 {
		requests.Go(func() {
			for round := range sized(40, 10) {
				own, relation := fmt.Sprint("own", worker, "x", round), fmt.Sprint("fresh", round%3)
				query := engine.Query{Goal: "path(2, X) ; via(shade, X)"}
				want := []string{"true {X = 3}", "true {X = red}"}
				if worker > 0 {
					query.Assume = facts{[]string{"edge", "colour"}[round%2]: {[]any{3, own}[round%2:]}, relation: {{own}}}
					query.Goal += " ; " + relation + "(X), X \\== " + own
					want = slices.Insert(want, 1, "true {X = "+own+"}")
				}
				if got := outcome(t, db, query); !slices.Equal(got, want) {
					t.Errorf("%s assuming %v gives %q", query.Goal, query.Assume, got)
				}
				requireExplained(t, db, query)
			}
		})
	}
	requests.Wait()
}
