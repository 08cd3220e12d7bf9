package engine_test

import (
	"context"
	"flag"
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
)

var pathSeedCount = flag.Uint64("path-seeds", 0, "how many seeds the tests of the fast paths try, from -seed on")

// pathSeeds yields the seeds for a test of the fast paths: usual of them, unless a flag says
// otherwise.
func pathSeeds(usual uint64) iter.Seq[uint64] {
	switch {
	case *pathSeedCount > 0:
		usual = *pathSeedCount
	case testing.Short():
		usual = usual/4 + 1
	}
	return func(yield func(uint64) bool) {
		for seed := *firstSeed; seed < *firstSeed+usual && yield(seed); seed++ {
		}
	}
}

var (
	kernelPath  = configuration{name: "kernel"}
	machinePath = configuration{name: "machine no cache", termMachine: true, cacheBytes: -1}
	// smallCachePath evicts the larger tables and bundles of these tests.
	smallCachePath = configuration{name: "kernel small cache", cacheBytes: 48 << 10}
	coldPath       = configuration{name: "kernel no cache", cacheBytes: -1}
)

// openLoaded returns a database with stored facts and a program. The caller closes it.
func (c configuration) openLoaded(t *testing.T, facts, source string) *engine.DB {
	t.Helper()
	db := c.open(t)
	if facts != "" {
		if _, err := db.InsertFacts(t.Context(), facts); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := db.PutProgram(t.Context(), "main", source); err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	return db
}

func outcomeLine(values string, undefined bool) string {
	if undefined {
		return values + " undefined"
	}
	return values
}

// outcomeOf returns the sorted answers to a goal, or the code of its error.
func outcomeOf(t *testing.T, db *engine.DB, goal string) []string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	result, err := db.Query(ctx, engine.Query{Goal: goal})
	if err != nil {
		return []string{"error " + codeOf(err)}
	}
	lines := make([]string, 0, result.Count)
	for answer := range result.Answers() {
		lines = append(lines, outcomeLine(sourceOfAll(answer.Values), answer.Truth == engine.Undefined))
	}
	slices.Sort(lines)
	return lines
}

// outcomeDifference describes how sorted answers differ from those wanted, or returns "".
func outcomeDifference(got, want []string) string {
	if slices.Equal(got, want) {
		return ""
	}
	onlyIn := func(these, others []string) []string {
		only := slices.DeleteFunc(slices.Clone(these), func(line string) bool {
			_, found := slices.BinarySearch(others, line)
			return found
		})
		return only[:min(len(only), 5)]
	}
	return fmt.Sprintf("%d answers for %d, with %.200q and without %.200q", len(got), len(want), onlyIn(got, want), onlyIn(want, got))
}

func (n *network) open(t *testing.T, c configuration) *engine.DB {
	if n.written {
		return c.openLoaded(t, "", n.source()+sourceOfRules(n.facts))
	}
	return c.openLoaded(t, sourceOfRules(n.facts), n.source())
}

// oracle returns the answers of the naive evaluator, if the network suits it.
func (n *network) oracle(goal naive.Atom) (lines []string, ok bool) {
	if n.instantiationSensitive || len(n.nodes) > 14 {
		return nil, false
	}
	answers, ok := naive.Ask(slices.Concat(n.facts, n.rules), nil, goal, goal.Args)
	for _, answer := range answers {
		lines = append(lines, outcomeLine(fmt.Sprintf("%s, %s", answer.Values[0], answer.Values[1]), answer.Undefined))
	}
	slices.Sort(lines)
	return lines, ok
}

// TestFastPathsAgreeWithTermMachine uses the term machine as the reference, because it has none of
// the fast paths: call subsumption, vectorised joins, memoised join suffixes and streamed untabled
// calls. For a longer search, pass -path-seeds 5000 -timeout 0.
func TestFastPathsAgreeWithTermMachine(t *testing.T) {
	t.Parallel()
	for seed := range pathSeeds(12) {
		n := randomNetwork(seed)
		usual := []configuration{kernelPath, smallCachePath, coldPath}[seed%3]
		eager := usual
		eager.name += " eager"
		eager.eagerProcessors = []int{1, 4}[seed%2]
		if wrong := n.compare(t, usual, eager); wrong != "" {
			t.Fatalf("to repeat, pass -seed %d -path-seeds 1\n%s\n%s", seed, wrong, n.source())
		}
	}
}

func (n *network) compare(t *testing.T, usual, eager configuration) (wrong string) {
	kernel, eagerKernel, machine := n.open(t, usual), n.open(t, eager), n.open(t, machinePath)
	defer closeOrFail(t, kernel)
	defer closeOrFail(t, eagerKernel)
	defer closeOrFail(t, machine)
	for _, goal := range n.questions() {
		want := outcomeOf(t, machine, goal)
		if len(want) == 1 && strings.HasPrefix(want[0], "error") && goal != "risky(X, Y)" {
			return fmt.Sprintf("%s: %s on the term machine", goal, want[0])
		}
		for name, db := range map[string]*engine.DB{usual.name: kernel, eager.name: eagerKernel} {
			if difference := outcomeDifference(outcomeOf(t, db, goal), want); difference != "" {
				return fmt.Sprintf("%s on %q: %s", goal, name, difference)
			}
		}
	}
	goal := n.tabled(networkPredicates, "X", "Y")
	if want, ok := n.oracle(goal); ok {
		if difference := outcomeDifference(outcomeOf(t, kernel, goal.String()), want); difference != "" {
			return fmt.Sprintf("%s against the oracle: %s", goal, difference)
		}
	}
	if kernel.KernelTables() == 0 {
		return "no table ran on the join kernel"
	}
	return ""
}

// In each case, a ground or bound call is answered from a subsuming table that has answers which
// are not true.
func TestSubsumptionKeepsTruthValues(t *testing.T) {
	db := coldPath.openLoaded(t, "", `:- table path/2, some/1, none/0.
		edge(a, b) :- undefined.
		edge(b, c).
		path(X, Y) :- path(X, Z), edge(Z, Y).
		path(X, Y) :- edge(X, Y).
		some(1).
		some(2) :- tnot(none).
		none :- some(X), X = 1, tnot(never).
		never :- some(_), tnot(none), never.
		pair(X, X) :- some(X).
		:- table pair/2.`)
	defer closeOrFail(t, db)
	for goal, want := range map[string][]string{
		"path(a, c)":                        {" undefined"},
		"path(a, a)":                        {},
		"(path(_, _), fail ; path(X, c))":   {"a undefined", "b"},
		"(some(_), fail ; some(2))":         {},
		"(pair(_, _), fail ; pair(2, Two))": {},
	} {
		if got := outcomeOf(t, db, goal); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", goal, got, want)
		}
	}
}
