package explain

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// An answerFunc receives one answer from the engine, and reports whether it wants more. The bindings
// of the answer are on the heap while it runs, and it may ask the engine about other goals.
// delays is the frozen list of the undefined literals that an undefined answer depends on.
type answerFunc func(truth wfs.Truth, delays value.Word) (more bool)

// An askFunc runs a goal on the engine, and yields its distinct answers, the true ones first.
type askFunc func(goal value.Word, yield answerFunc) error

// ask is the askFunc for Prolog goals, and for calls of user predicates.
func (e *Explainer) ask(goal value.Word, yield answerFunc) error {
	args := []value.Word{e.replaceTnot(goal, 0)}
	_, err := e.askPredicate(e.callOne, args, e.heap.Vars(nil, goal), yield)
	return err
}

// askPredicate calls a predicate with args, and yields once for each distinct value of the terms
// in template, the true answers first. It reports whether answers may remain that it did not yield.
func (e *Explainer) askPredicate(predicate *rule.Predicate, args, template []value.Word, yield answerFunc) (truncated bool, err error) {
	solutions := e.machine.NewSolutions(len(template))
	e.openSolutions = append(e.openSolutions, solutions)
	defer func() { e.openSolutions = e.openSolutions[:len(e.openSolutions)-1] }()

	more := true
	truncated, err = e.machine.Solve(predicate, args, func() (bool, error) {
		newTrueAnswer, err := solutions.Add(template)
		if newTrueAnswer != nil {
			// An empty template has only one distinct answer.
			more = yield(wfs.True, value.Nil) && len(template) > 0
		}
		return more, err
	})
	if err != nil {
		return false, err
	}
	solutions.End()
	for more && err == nil && solutions.HasUndefined() {
		row, delays := solutions.NextUndefined()
		e.withUndo(func() {
			var bound bool
			bound, err = e.context.BindFrozen(template, row)
			if bound {
				more = yield(wfs.Undefined, delays)
			}
		})
	}
	return len(template) > 0 && (truncated || solutions.HasUndefined()), err
}

// countAnswers returns the number of answers of a goal, up to limit. It ignores
// an error, which the caller will get when it runs the goal itself.
func (e *Explainer) countAnswers(goal value.Word, limit int) (count int) {
	count, _ = e.countAnswersFrom(e.ask, goal, limit)
	return count
}

// countAnswersFrom is countAnswers with another way to run the goal. It also returns any error.
func (e *Explainer) countAnswersFrom(ask askFunc, goal value.Word, limit int) (count int, err error) {
	const answersPerWork = 4
	err = ask(goal, func(wfs.Truth, value.Word) bool {
		count++
		if count%answersPerWork == 0 {
			e.budget.spend()
		}
		return count < limit
	})
	return count, err
}

// replaceTnot returns a goal with \+ in place of every tnot. tnot rejects unbound variables unless they
// are local to it, and a goal that is taken out of its clause no longer shows which variables are local.
// The engine has already made that check on the whole clause.
func (e *Explainer) replaceTnot(goal value.Word, depth int) value.Word {
	e.meter.Tick()
	name, args := e.splitGoal(goal)
	inner := e.goalArguments(name)
	if len(inner) == 0 || depth > maxGoalDepth {
		return goal
	}
	args = slices.Clone(args)
	for _, i := range inner {
		args[i] = e.replaceTnot(args[i], depth+1)
	}
	if name.Name == "tnot" {
		name.Name = `\+`
	}
	return e.heap.Make(string(name.Name), args...)
}

// maxGoalDepth bounds recursion into a goal, since a goal that is built at run time can have any depth.
const maxGoalDepth = term.MaxDepth

// goalArguments returns the indexes of the arguments that are goals, in a control construct
// or a meta-predicate of the library. It leaves out closures, which need further arguments.
func (e *Explainer) goalArguments(name term.Indicator) (indexes []int) {
	if name == (term.Indicator{Name: "call", Arity: 1}) {
		return []int{0}
	}
	if kinds, isControl := compile.Control(name); isControl {
		for i, kind := range kinds {
			if kind == 'g' {
				indexes = append(indexes, i)
			}
		}
	} else if predicate := e.context.Unit.Find(name); predicate != nil && predicate.Origin == rule.Library {
		for i, extraArgs := range predicate.Meta {
			if extraArgs == 0 || extraArgs == rule.Quantified {
				indexes = append(indexes, i)
			}
		}
	}
	return indexes
}
