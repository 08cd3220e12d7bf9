package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

// prologSource returns the facts to store and the program, which tables most predicates unless
// their order matters.
func (p *layeredProgram) prologSource() (facts, source string) {
	facts = strings.Join(p.facts, ". ") + ".\n"
	for _, layer := range p.layers {
		if p.dialect == prologDialect && p.IntN(4) > 0 {
			for _, r := range layer.relations {
				source += fmt.Sprintf(":- table %s/%d.\n", r.name, r.arity)
			}
		}
		source += strings.Join(layer.rules, ".\n") + ".\n"
	}
	if p.dialect == orderedDialect {
		return "", facts + source
	}
	return facts, source
}

// prologQuestions returns goals that show the answers of each predicate, and how often each comes.
func (p *layeredProgram) prologQuestions() (goals []string) {
	for _, layer := range p.layers {
		for _, r := range layer.relations {
			if r.needsInput {
				continue
			}
			for _, goal := range p.questions(r) {
				goals = append(goals, goal, "aggregate_all(count, "+goal+", N)")
				if p.dialect == orderedDialect {
					goals[len(goals)-1] = fmt.Sprintf("findall(%s, %[1]s, L)", goal)
				}
			}
		}
	}
	for range 3 {
		join := p.conjunction(&ruleScope{}, 1+p.IntN(4))
		goals = append(goals, join, "aggregate_all(count, ("+join+"), Count)", "aggregate_all(count, call_tv(("+join+"), true), Count)")
	}
	p.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
	return goals
}

// compareWithTermMachine describes the first goal that the planner changes. A goal that ends in an
// error on the term machine is left out, since the planner may drop the error.
func compareWithTermMachine(t *testing.T, facts, source string, goals []string, ordered bool) (wrong string) {
	outcome := func(db *engine.DB, goal string, limit time.Duration) ([]string, error) {
		lines, output, err := answersInOrder(t, db, engine.Query{Goal: goal}, limit)
		if !ordered {
			slices.Sort(lines)
		}
		return append(lines, "output "+output), err
	}
	machine := configuration{termMachine: true, cacheBytes: -1, memoryBytes: 4 << 20}.openLoaded(t, facts, source)
	defer closeOrFail(t, machine)
	want := map[string][]string{}
	for _, goal := range goals {
		lines, err := outcome(machine, goal, 30*time.Millisecond)
		if code := codeOf(err); code == "resource_error" || code == "timeout" {
			break // the program is endless, or has too many duplicates for a quick test
		} else if err == nil {
			want[goal] = lines
		}
	}
	for _, c := range plannerConfigurations {
		db := c.openLoaded(t, facts, source)
		for _, goal := range goals {
			if want[goal] == nil || wrong != "" {
				continue
			}
			if got, err := outcome(db, goal, patience); err != nil || !slices.Equal(got, want[goal]) {
				wrong = fmt.Sprintf("%s on %q\ngot %.60q (error: %v), want %.60q\n%s%s", goal, c.name, got, err, want[goal], facts, source)
			}
		}
		closeOrFail(t, db)
	}
	return wrong
}

// For a longer search, pass -path-seeds 100000 -timeout 0.
func TestPlannedPrologAgreesWithTermMachine(t *testing.T) {
	t.Parallel()
	failures := 0
	for seed := range pathSeeds(14) {
		p := randomLayeredProgram(seed, []dialect{prologDialect, orderedDialect}[seed%2])
		facts, source := p.prologSource()
		if wrong := compareWithTermMachine(t, facts, source, p.prologQuestions(), p.dialect == orderedDialect); wrong != "" {
			t.Errorf("to repeat, pass -seed %d -path-seeds 1\n%s", seed, wrong)
			failures++
		}
		if failures == maxFailures {
			return
		}
	}
}
