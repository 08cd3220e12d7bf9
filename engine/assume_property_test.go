package engine_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
)

// A supposition is a question with assumed facts. with and without are its results when those facts
// are, and are not, really stored.
type supposition struct {
	question
	assumed       []storedFact
	with, without []string
	// model is the oracle's model with the assumed facts. It is nil if the program is too large for
	// the oracle.
	model *model
	want  expectation
}

func byRelation(all []storedFact) facts {
	rows := facts{}
	for _, f := range all {
		rows[f.relation] = append(rows[f.relation], f.row)
	}
	return rows
}

// record inserts the facts, asks the question, and deletes them again.
func (s *supposition) record(t *testing.T, db *engine.DB, w *world) {
	added := slices.DeleteFunc(slices.Clone(s.assumed), func(f storedFact) bool { _, stored := w.facts[f.String()]; return stored })
	query := engine.Query{Goal: s.text()}
	commitOrFail(t, db, factChange{inserted: s.assumed})
	s.with = outcome(t, db, query)
	commitOrFail(t, db, factChange{deleted: added})
	s.without = outcome(t, db, query)
}

func (s *supposition) predict(programs map[string]programChange, w *world, universe []naive.Term) {
	supposed := &world{programs: w.programs, facts: maps.Clone(w.facts)}
	factChange{inserted: s.assumed}.mirror(supposed)
	var ok bool
	s.want, ok = s.withoutAggregate().expect(supposed, universe)
	if ok {
		s.model, ok = newModel(programs, supposed, universe)
	}
	for _, f := range s.assumed {
		if _, stored := w.facts[f.String()]; ok && !stored {
			s.model.facts[variantKey(mustRead(f.String()).Term)] = "assumed"
		}
	}
}

func commitOrFail(t *testing.T, db *engine.DB, c change) {
	if _, err := c.commit(t.Context(), db); err != nil {
		t.Fatalf("%s\n%v", c, err)
	}
}

func (s *supposition) check(t *testing.T, db *engine.DB) {
	whatIf := engine.Query{Goal: s.text(), Assume: byRelation(s.assumed)}
	if got := outcome(t, db, whatIf); !slices.Equal(got, s.with) {
		t.Errorf("%s assuming %v\nwant %q\ngot  %q", s.question, s.assumed, s.with, got)
	}
	whatIf.Goal, whatIf.Limit = s.withoutAggregate().text(), s.limit
	if e, err := explain(t, db, whatIf, engine.ExplainOptions{MaxNodes: checkedNodes, MaxDepth: checkedNodes}); err != nil {
		t.Errorf("%s assuming %v\n%v", s.question, s.assumed, err)
	} else if s.model != nil {
		if found := (trial{s.model, s.withoutAggregate(), s.want, e}).validate(); found != nil {
			t.Errorf("%s assuming %v\n%s\n%.3000s", s.question, s.assumed, *found, strings.Join(outline(e), "\n"))
		}
	}
	if got := outcome(t, db, engine.Query{Goal: s.text()}); !slices.Equal(got, s.without) {
		t.Errorf("%s after assuming %v\nwant %q\ngot  %q", s.question, s.assumed, s.without, got)
	}
}

// TestAssumingAgreesWithInsertingAndDeleting takes -seed and -seeds, like the other property tests, but tries a quarter as many.
// Each question is asked alone, and then again while the others run.
func TestAssumingAgreesWithInsertingAndDeleting(t *testing.T) {
	t.Parallel()
	seeds, changed := uint64(sized(int(*seedCount)/4, shortSeeds)), 0
	for seed := *firstSeed; seed < *firstSeed+seeds && !t.Failed(); seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { changed += supposeAtRandom(t, seed) })
	}
	if !t.Failed() && *seedCount >= defaultSeeds && uint64(changed) < seeds/2 {
		t.Errorf("the assumptions of %d programs changed only %d results", seeds, changed)
	}
}

// supposeAtRandom checks the random suppositions of one seed, and returns how many results the
// assumed facts changed.
func supposeAtRandom(t *testing.T, seed uint64) (changed int) {
	g, w := newGenerator(seed), newWorld()
	cold, warm := coldAndWarmConfigurations(seed)
	reference, db := cold.open(t), warm.open(t)
	defer closeOrFail(t, reference)
	defer closeOrFail(t, db)
	setup := []change{programChange{name: "meta", preamble: metaPredicates}}
	for program := range g.programs {
		setup = append(setup, g.programChange(program))
	}
	programs := map[string]programChange{}
	for _, c := range setup {
		programs[c.(programChange).name] = c.(programChange)
	}
	for _, c := range append(setup, factChange{inserted: g.facts(1 + g.maxArity*g.integers)}) {
		commitOrFail(t, reference, c)
		commitOrFail(t, db, c)
		c.mirror(w)
	}
	all := make([]supposition, 6)
	for i := range all {
		all[i] = supposition{question: g.question(), assumed: g.facts(1 + g.IntN(5))}
		all[i].record(t, reference, w)
		all[i].predict(programs, w, termsOf(g.universe))
		all[i].check(t, db)
		if !slices.Equal(all[i].with, all[i].without) {
			changed++
		}
	}
	var requests sync.WaitGroup
	for i := range all {
		requests.Go(func() { all[i].check(t, db) })
	}
	requests.Wait()
	if t.Failed() {
		t.Logf("%v\nstored: %v", setup, slices.Sorted(maps.Keys(w.facts)))
	}
	return changed
}
