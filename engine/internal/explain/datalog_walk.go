package explain

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// datalogWalker is a walker inside one use of a Datalog clause or compound goal.
type datalogWalker struct {
	*walker
	// vars has the variables of the clause on the heap, by number.
	vars []value.Word
	// replanScope, if set, is the scope to unwind to, to leave the outermost conjunction to the planner.
	replanScope *cutScope
}

// newDatalogWalker returns a walker whose variables have the values that they have in goal,
// which is an instance of part.
func (w *walker) newDatalogWalker(part *datalogPart, goal value.Word) datalogWalker {
	d := datalogWalker{walker: w, vars: make([]value.Word, len(part.outline.Vars))}
	for i := range d.vars {
		d.vars[i] = w.heap.NewVar()
	}
	w.heap.Unify(d.goal(part), goal)
	return d
}

// goal builds a part on the heap.
func (d datalogWalker) goal(part *datalogPart) value.Word { return d.heap.Thaw(part.frozen, &d.vars) }

// bound returns those of some variables that are ground.
func (d datalogWalker) bound(vars rule.VarSet) (bound rule.VarSet) {
	for n := range vars.All() {
		if d.heap.Ground(d.vars[n]) {
			bound.Add(n)
		}
	}
	return bound
}

// asker returns the way to run a part with Datalog's meaning. The term machine is given
// only calls of user predicates.
func (d datalogWalker) asker(part *datalogPart) askFunc {
	if part.callsUser() {
		return d.ask
	}
	return func(_ value.Word, yield answerFunc) error {
		bound := d.bound(part.Vars)
		predicate, err := part.predicate(bound)
		if err != nil {
			return err
		}
		// A Prolog caller may have left a variable partly bound or constrained. The query
		// takes neither, so it gets new variables, which are unified afterwards.
		var args, outputs, results []value.Word
		for n := range bound.All() {
			args = append(args, d.vars[n])
		}
		for n := range part.Vars.Without(bound).All() {
			outputs = append(outputs, d.vars[n])
			results = append(results, d.heap.NewVar())
		}
		_, err = d.askPredicate(predicate, append(args, results...), results, func(truth wfs.Truth, _ value.Word) bool {
			more := true
			d.withUndo(func() {
				unified, _ := d.context.UnifyConstrained(d.heap.List(outputs, value.Nil), d.heap.List(results, value.Nil), value.Nil)
				more = !unified || yield(truth, value.Nil)
			})
			return more
		})
		return err
	}
}

// eachSolutionOf is eachSolution for a part.
func (d datalogWalker) eachSolutionOf(part *datalogPart, onSolution func(wfs.Truth)) (failed bool, err error) {
	return d.eachSolutionFrom(d.asker(part), d.goal(part), func(truth wfs.Truth, _ value.Word) { onSolution(truth) })
}

// walkPart walks any Datalog goal, and calls next for each of its solutions.
func (d datalogWalker) walkPart(part *datalogPart, depth int32, next func()) {
	d.meter.Tick()
	switch part.Kind {
	case compile.Conjunction:
		d.walkConjuncts(part, depth, next)
	case compile.Disjunction:
		for _, alternative := range part.parts {
			if d.unwinding == nil {
				d.walkPart(alternative, depth, next)
			}
		}
	case compile.Conditional:
		d.walkBranches(part, depth, next)
	case compile.Selection:
		d.walkSelected(part, depth, next)
	default:
		if part.callsUser() {
			d.walkCall(d.goal(part), part.at(depth), next)
		} else {
			d.walkStep(part, depth, next)
		}
	}
}

// walkStep walks a part that is one step: a built-in, a negation or a total.
func (d datalogWalker) walkStep(part *datalogPart, depth int32, next func()) {
	failed, err := d.eachSolutionOf(part, func(truth wfs.Truth) { d.withStep(d.stepOf(part, truth, depth), next) })
	if failed {
		d.failAt(d.stepOf(part, wfs.False, depth), err, next)
	}
}

// stepOf returns the single step that shows a part with its current bindings.
func (d datalogWalker) stepOf(part *datalogPart, truth wfs.Truth, depth int32) pendingStep {
	goal, at := d.goal(part), part.at(depth)
	switch part.Kind {
	case compile.Negation:
		return d.newNegationStep(truth, goal, d.goal(part.parts[0]), part.parts[0].Source, at)
	case compile.Total, compile.Selection:
		return d.newAggregateStep(truth, goal, d.goal(part.parts[0]), part.parts[0].Source, at)
	}
	return d.newStep(builtinStep, truth, goal, at)
}

// prepareSolution must be called before a part runs. It returns a function that gives the step
// for a solution whose bindings are on the heap or, for wfs.False, the step for having none.
func (d datalogWalker) prepareSolution(part *datalogPart, depth int32) func(wfs.Truth) pendingStep {
	goal, at := d.goal(part), part.at(depth)
	call := d.prepareCall(goal, at)
	return func(truth wfs.Truth) pendingStep {
		switch {
		case truth == wfs.False:
			return d.failureStep(call)
		case part.callsUser():
			return d.answerStep(call, truth)
		}
		// A solution leaves the local variables unbound, and any values for them will do.
		solved := d.newStep(callStep, truth, goal, at)
		solved.key = d.truthKey(goal, part.Source, truth)
		return solved
	}
}

// walkSelected walks a part, such as limit/2, each of whose solutions is a solution of its inner goal.
func (d datalogWalker) walkSelected(part *datalogPart, depth int32, next func()) {
	goal := d.goal(part)
	solutionStep := d.prepareSolution(part.parts[0], depth+1)
	failed, err := d.eachSolutionOf(part, func(truth wfs.Truth) {
		// call_tv/2 is itself true, and gives the truth of its goal in its second argument.
		isCallTV := part.Goal.Aggregation.TruthValue
		if _, args := d.splitGoal(goal); isCallTV && d.heap.Deref(args[1]) != d.pool.Atom("true") {
			truth = wfs.Undefined
		}
		solved := solutionStep(truth)
		solved.displayOnly = isCallTV
		d.withGroup(goal, part.at(depth), func() { d.withStep(solved, next) })
	})
	if failed {
		d.failAt(d.stepOf(part, wfs.False, depth), err, next)
	}
}

// withOnlyInputs returns a walker in which every variable of a construct but its inputs is new.
func (d datalogWalker) withOnlyInputs(construct *datalogPart) datalogWalker {
	var inputs rule.VarSet
	inputs.AddAll(construct.Goal.Args...)
	d.vars = slices.Clone(d.vars)
	for n := range construct.Vars.Without(inputs).All() {
		d.vars[n] = d.heap.NewVar()
	}
	return d
}

// walkBranches walks a conditional. Its else-branch is for a condition that has no solution at all,
// whatever values the outputs of the conditional already have.
func (d datalogWalker) walkBranches(part *datalogPart, depth int32, next func()) {
	condition, hasElse := part.parts[0], len(part.parts) > 2
	whole := placedGoal{d.goal(part), part.at(depth)}
	open := d.withOnlyInputs(part)
	openGoal := open.goal(condition)
	best := wfs.False
	failed, err := d.eachSolutionFrom(firstOnly(open.asker(condition)), openGoal, func(truth wfs.Truth, _ value.Word) { best = truth })
	if err != nil {
		d.failAt(d.newStep(builtinStep, wfs.False, whole.goal, whole.at), err, next)
		return
	}
	if !failed && best == wfs.False {
		return // It was not safe to run the condition.
	}

	solutionStep := d.prepareSolution(condition, depth+1)
	enter := func(side branch, truth wfs.Truth, untaken bool) {
		var reason pendingStep
		body := part.parts[1]
		if side == elseBranch {
			at := condition.at(depth + 1)
			at.source = term.New(`\+`, condition.Source)
			reason = d.newNegationStep(truth, d.heap.Make(`\+`, openGoal), openGoal, condition.Source, at)
			body = part.parts[2]
		} else {
			reason = solutionStep(truth)
		}
		reason.untakenBranch = untaken
		walkBody := func() { d.walkPart(body, depth+1, next) }
		d.withBranch(whole, side, func() {
			if truth == wfs.False {
				d.failAt(reason, nil, walkBody)
			} else {
				d.withStep(reason, walkBody)
			}
		})
	}
	// The branch that was not taken counts as a failed path too, where the reason could be circular.
	recordsUntaken := func() bool { return d.onFailure != nil && d.unwinding == nil && possiblyUnstratified(d.owner) }

	// unmatched records that the condition has solutions, but none with the values of the outputs.
	unmatched := false
	switch {
	case best != wfs.False:
		unmatched, err = d.eachSolutionOf(condition, func(truth wfs.Truth) { enter(thenBranch, truth, false) })
		if err != nil {
			d.failAt(d.newStep(builtinStep, wfs.False, whole.goal, whole.at), err, next)
		} else if unmatched {
			enter(thenBranch, wfs.False, false)
		}
	case !hasElse:
		enter(noBranch, wfs.False, false)
	}
	switch {
	case !hasElse || d.unwinding != nil:
	case best != wfs.True:
		enter(elseBranch, wfs.True-best, false)
		if best == wfs.False && recordsUntaken() {
			enter(thenBranch, wfs.False, true)
		}
	case unmatched || recordsUntaken():
		enter(elseBranch, wfs.False, !unmatched)
	}
}

// firstOnly returns an askFunc that yields only the first answer, which has the best truth.
func firstOnly(ask askFunc) askFunc {
	return func(goal value.Word, yield answerFunc) error {
		return ask(goal, func(truth wfs.Truth, delays value.Word) bool {
			yield(truth, delays)
			return false
		})
	}
}
