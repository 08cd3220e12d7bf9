package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// A step holds its goal as it was when it had run. A proof reads better as one
// instance of its clause, so it shows what later goals, and the caller, made of the variables.

// goalOf returns the frozen goal of a compound claim, as far as its answer binds it.
func (e *Explainer) goalOf(c *claim) (goal value.Word) {
	_, parts := e.Pool.Parts(c.call.term)
	if goal = parts[1]; c.truth != wfs.False && goal.Open() {
		e.thawed(frozen{c.call.term, value.Nil}, func(call value.Word) {
			_, parts := e.Parts(call)
			e.Unify(parts[0], e.Thaw(c.answer.term, new([]value.Word)))
			goal = e.snapshot(parts[1])
		})
	}
	return goal
}

// instantiated returns an attempt as it is for a frozen instance of its answer, or at its end if that is None.
func (e *Explainer) instantiated(c *claim, a *attempt, goal value.Word) *attempt {
	if !a.instance.Open() && !slices.ContainsFunc(a.steps, func(s step) bool { return s.shown.Open() }) {
		return a
	}
	head, pattern := c.source, c.source
	if a.clause != nil {
		vars := make([]term.Term, len(a.clause.vars))
		for i, v := range a.clause.vars {
			vars[i] = v
		}
		head, pattern = a.clause.Head, term.List(vars...)
	}
	if pattern == nil {
		return a
	}
	result := *a
	result.steps = slices.Clone(a.steps)
	parts := []term.Term{head, pattern}
	var places []int
	for i, s := range a.steps {
		if e.holdsForInstances(&s) {
			parts, places = append(parts, s.source), append(places, i)
		}
	}
	e.tentatively(func() {
		words, _ := e.Items(nil, e.Import(term.List(parts...)))
		if !e.Unify(words[1], e.Thaw(a.instance, new([]value.Word))) || goal != value.None && !e.Unify(words[0], e.Thaw(goal, new([]value.Word))) {
			return
		}
		result.instance = e.snapshot(words[1])
		for i, place := range places {
			// A goal that was made at run time may differ from its source.
			if s := &result.steps[place]; e.Pool.Covers([]value.Word{s.shown}, []value.Word{e.snapshot(words[2+i])}) {
				s.shown = e.snapshot(words[2+i])
			}
		}
	})
	return &result
}

func (e *Explainer) holdsForInstances(s *step) bool {
	if s.source == nil || !s.shown.Open() || s.truth == wfs.False {
		return false
	}
	name, _ := e.callable(s.shown)
	return s.kind == callStep || s.kind == groupStep || s.kind == builtinStep && rule.TraitsOf(name)&rule.Logical != 0
}
