package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// conjunct is a goal of a join, with its place in the body.
type conjunct struct {
	goal  value.Word
	at    site
	place int
}

// join runs a table and the lookups after it in the order that has the fewest
// rows. A step of a left recursion then costs a few facts, not the whole table.
// It reports false, and does nothing, where the order might matter.
func (w *walk) join(table, rest value.Word, at site, next func()) (done bool) {
	p := w.userPredicate(table)
	if p == nil || !p.Tabled || w.failed != nil || w.clause == nil || w.definition(w.owner).cuts || w.context.Store.Active(0) {
		return false
	}
	const mostGoals = 8
	goals := []conjunct{{table, at.part(0), 0}}
	for at = at.part(1); rest != value.None && len(goals) < mostGoals; at = at.part(1) {
		goal, goalAt, after := rest, at, value.None
		if name, args := w.callable(rest); name == (term.Indicator{Name: ",", Arity: 2}) {
			goal, goalAt, after = args[0], at.part(0), args[1]
		}
		if q := w.userPredicate(goal); q == nil || !q.OnlyFacts() {
			break
		}
		goals, rest = append(goals, conjunct{goal, goalAt, len(goals)}), after
	}
	if len(goals) == 1 {
		return false
	}
	called := w.called(table, goals[0].at)
	if !called.steady {
		return false
	}
	start := len(w.steps)
	w.fewestFirst(goals, called, func() {
		found := slices.Clone(w.steps[start:])
		slices.SortFunc(w.steps[start:], func(a, b pendingStep) int { return a.place - b.place })
		if rest == value.None {
			next()
		} else {
			w.goal(rest, at, next)
		}
		copy(w.steps[start:], found)
	})
	return true
}

func (w *walk) fewestFirst(goals []conjunct, table called, next func()) {
	if len(goals) == 0 {
		next()
		return
	}
	const fewFacts = 256
	best, fewest := 0, fewFacts
	for i, candidate := range goals {
		if _, args := w.callable(candidate.goal); i > 0 && goals[0].place == 0 && slices.ContainsFunc(args, w.Ground) {
			if facts := w.count(candidate.goal, fewest); facts < fewest {
				best, fewest = i, facts
			}
		}
	}
	// Counting also makes the table as it is written, which more specific calls then read.
	if best > 0 && (w.Ground(table.goal) || w.count(table.goal, fewest+1) <= fewest) {
		best = 0
	}
	first, rest := goals[best], slices.Delete(slices.Clone(goals), best, best+1)
	called := table
	if first.place > 0 {
		called = w.called(first.goal, first.at)
	}
	_, _ = w.each(first.goal, func(truth wfs.Truth, _ value.Word) { // an error ends this way to a proof
		s := called.solved(truth)
		s.place = first.place
		w.with(s, func() { w.fewestFirst(rest, table, next) })
	})
}
