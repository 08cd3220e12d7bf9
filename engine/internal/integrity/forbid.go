package integrity

import (
	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// forbidCheck checks one forbid directive.
type forbidCheck struct {
	*check
	forbid *compile.Forbid
	plan   *plan
	// sparesOld says that the passing of time may have broken the constraint. That is not the write's
	// doing, so only the violations that it adds count.
	sparesOld bool
	goals     map[openGoal]*session.Goal
	steps     int64
}

type openGoal struct {
	view *session.View
	key  any
}

// forbidGoal is the key of a directive's goal with some of its bindable variables given.
type forbidGoal struct {
	predicate *rule.Predicate
	given     rows.Columns
}

func (c *check) checkForbid(forbid *compile.Forbid, isNew bool) error {
	if c.isFull() {
		return nil
	}
	f := &forbidCheck{check: c, forbid: forbid, plan: planOf(c.unit, forbid), goals: map[openGoal]*session.Goal{}}
	f.sparesOld = !isNew && (forbid.Predicate.Clock() != rule.NoClock || callsUnknown(forbid))
	defer f.closeGoals()
	if !isNew && f.plan.obstacle == "" {
		// A step may raise an error that the goal itself does not, so the whole check has the last word.
		err := f.checkCandidates()
		if stopped := meter.Stopped(c.ctx); err == nil || stopped != nil {
			return stopped
		}
		f.closeGoals()
	}
	c.After.Counters().WholeChecks.Add(1)
	return f.solve(0, nil)
}

func (f *forbidCheck) checkCandidates() error {
	roots, err := f.candidates()
	for i := 0; i < len(roots) && err == nil && !f.isFull(); i++ {
		err = f.solve(roots[i].state.known, roots[i].values)
	}
	return err
}

// solve reports the violations that have some values for the given ones of the bindable variables.
func (f *forbidCheck) solve(given rows.Columns, values []term.Term) error {
	var old map[string]bool
	if f.sparesOld {
		old = map[string]bool{}
		err := f.eachViolation(f.Before, given, values, func(label string, _ apitypes.Truth) bool {
			old[label] = true
			return true
		})
		if err != nil {
			// Nothing is known to be old, and the write may be the one that removes the cause.
			old = nil
			f.closeGoals()
		}
	}
	return f.eachViolation(f.After, given, values, func(label string, truth apitypes.Truth) bool {
		if !old[label] {
			f.report(label, truth, f.forbid.Place)
		}
		return !f.isFull()
	})
}

func (f *forbidCheck) eachViolation(view *session.View, given rows.Columns, values []term.Term, take func(string, apitypes.Truth) bool) error {
	var inputs, inputValues []term.Term
	for i, value := range values {
		if given.Has(i) {
			inputs, inputValues = append(inputs, f.plan.bindable[i]), append(inputValues, value)
		}
	}
	forbid := f.forbid
	goal, err := f.prepare(view, forbidGoal{forbid.Predicate, given}, inputs, forbid.Head, forbid.Body, forbid.Datalog)
	if err != nil {
		return err
	}
	return goal.Solve(inputValues, func(answer []term.Term, truth apitypes.Truth) bool {
		bound := bindings{}
		bound.bind(forbid.Head, answer)
		return take(syntax.Quoted(bound.apply(forbid.Label)), truth)
	})
}

// prepare returns a rule's goal on a View. It stays open until closeGoals, so that all the
// candidates share its tables.
func (f *forbidCheck) prepare(view *session.View, key any, inputs, outputs []term.Term, body term.Term, datalog bool) (*session.Goal, error) {
	open := openGoal{view, key}
	if f.goals[open] == nil {
		compiled, err := view.Build(f.ctx, key, inputs, outputs, body, datalog)
		if err != nil {
			return nil, err
		}
		f.goals[open] = view.Prepare(f.ctx, compiled)
	}
	return f.goals[open], nil
}

func (f *forbidCheck) closeGoals() {
	for _, goal := range f.goals {
		f.steps += goal.Steps()
		goal.Close()
	}
	clear(f.goals)
	f.After.Counters().CheckSteps.Add(f.steps)
	f.steps = 0
}
