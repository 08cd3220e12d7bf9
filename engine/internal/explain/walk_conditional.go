package explain

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// placedGoal is a goal on the heap with its position in the clause.
type placedGoal struct {
	goal value.Word
	at   position
}

// conditional is an if-then-else, or a call of once/1 or ignore/1, which are short for one.
type conditional struct {
	// operator is ->, *-> or if_.
	operator               term.Atom
	whole, condition, then placedGoal
	// otherwise has the goal value.None if there is no else-branch.
	otherwise placedGoal
}

func (c *conditional) hasElse() bool { return c.otherwise.goal != value.None }

// tryConditional walks a goal if it is an if-then-else, and otherwise reports false.
func (w *walker) tryConditional(goal value.Word, name term.Indicator, args []value.Word, at position, next func()) (handled bool) {
	inside := at.nested()
	argument := func(index int) placedGoal { return placedGoal{args[index], inside.arg(index)} }
	succeed := placedGoal{w.pool.Atom("true"), position{depth: inside.depth, scope: inside.scope}}
	var parsed conditional
	switch name {
	case term.Indicator{Name: "if_", Arity: 3}:
		parsed = conditional{operator: name.Name, condition: argument(0), then: argument(1), otherwise: argument(2)}
	case term.Indicator{Name: "->", Arity: 2}, term.Indicator{Name: "*->", Arity: 2}:
		parsed = conditional{operator: name.Name, condition: argument(0), then: argument(1)}
	case term.Indicator{Name: "once", Arity: 1}:
		parsed = conditional{operator: "->", condition: argument(0), then: succeed}
	case term.Indicator{Name: "ignore", Arity: 1}:
		parsed = conditional{operator: "->", condition: argument(0), then: succeed, otherwise: succeed}
	case term.Indicator{Name: ";", Arity: 2}:
		arrow, arrowArgs := w.splitGoal(args[0])
		isArrow := arrow.Arity == 2 && (arrow.Name == "->" || arrow.Name == "*->")
		// (G ; Else) is a disjunction, even if the variable G is bound to an arrow.
		_, writtenAsVariable := sourceArg(at.source, 0).(*term.Var)
		if !isArrow || writtenAsVariable {
			return false
		}
		arrowAt := inside.arg(0)
		parsed = conditional{
			operator:  arrow.Name,
			condition: placedGoal{arrowArgs[0], arrowAt.arg(0)},
			then:      placedGoal{arrowArgs[1], arrowAt.arg(1)},
			otherwise: argument(1),
		}
	default:
		return false
	}
	parsed.whole = placedGoal{goal, at}
	if w.ignoreCommits && parsed.operator == "->" {
		parsed.operator = "*->"
	}
	w.walkConditional(parsed, next)
	return true
}

// walkConditional lets the engine decide which branches are taken, and walks those branches.
func (w *walker) walkConditional(construct conditional, next func()) {
	takenVar := w.heap.NewVar()
	probe := w.branchProbe(construct, takenVar)
	conditionStep := w.prepareCondition(construct)
	var taken [elseBranch + 1]bool
	failed, err := w.eachSolution(probe, func(truth wfs.Truth, _ value.Word) {
		side := branch(w.heap.Deref(takenVar).Int())
		taken[side] = true
		w.withBranch(construct.whole, side, func() {
			w.withStep(conditionStep(side, truth), w.branchBody(construct, side, next))
		})
	})
	switch {
	case err != nil || failed && construct.hasElse():
		w.failAt(w.newStep(builtinStep, wfs.False, construct.whole.goal, construct.whole.at), err, next)
	case failed:
		w.withBranch(construct.whole, noBranch, func() {
			w.failAt(conditionStep(thenBranch, wfs.False), nil, w.branchBody(construct, thenBranch, next))
		})
	case w.onFailure != nil && w.unwinding == nil && possiblyUnstratified(w.owner) && construct.hasElse():
		// The branch that was not taken counts as a failed path through the clause too. Recording
		// it makes the search check that the reason why it was not taken is not circular.
		if taken[thenBranch] == taken[elseBranch] {
			return
		}
		untaken := thenBranch
		if taken[thenBranch] {
			untaken = elseBranch
		}
		reason := conditionStep(untaken, wfs.False)
		reason.untakenBranch = true
		w.withBranch(construct.whole, untaken, func() { w.failAt(reason, nil, w.branchBody(construct, untaken, next)) })
	}
}

// branchProbe builds a copy of a conditional in which each branch only binds takenVar to its own branch value.
func (w *walker) branchProbe(construct conditional, takenVar value.Word) value.Word {
	report := func(side branch) value.Word { return w.heap.Make("=", takenVar, value.Int(int64(side))) }
	if construct.operator == "if_" {
		return w.heap.Make("if_", construct.condition.goal, report(thenBranch), report(elseBranch))
	}
	probe := w.heap.Make(string(construct.operator), construct.condition.goal, report(thenBranch))
	if construct.hasElse() {
		probe = w.heap.Make(";", probe, report(elseBranch))
	}
	return probe
}

// withBranch calls inside with the groupStep of a conditional on the path.
// The step names the branch, except for once/1, which was not written with branches.
func (w *walker) withBranch(whole placedGoal, side branch, inside func()) {
	group := w.newStep(groupStep, wfs.True, whole.goal, whole.at)
	if name, _ := w.splitGoal(whole.goal); name.Name != "once" {
		group.branch = side
	}
	w.withStep(group, inside)
}

// branchBody returns a continuation that walks one branch of a conditional, and then calls next.
func (w *walker) branchBody(construct conditional, side branch, next func()) func() {
	body := construct.otherwise
	if side == thenBranch {
		body = construct.then
	}
	return func() { w.walkGoal(body.goal, body.at, next) }
}

// A conditionStepFunc returns the step that leads into a branch, with the given truth:
// the condition for the then-branch, and its negation for the else-branch.
type conditionStepFunc func(side branch, truth wfs.Truth) pendingStep

// prepareCondition must be called before the condition runs, because it records the condition as it is called.
func (w *walker) prepareCondition(construct conditional) conditionStepFunc {
	condition, at := construct.condition.goal, construct.condition.at
	negationAt := position{depth: at.depth}
	if at.source != nil {
		negationAt.source = term.New(`\+`, at.source)
	}
	if construct.operator == "if_" && w.machine.IsReifiable(condition) {
		return w.prepareReifiedCondition(condition, at, negationAt)
	}
	call := w.prepareCall(condition, at)
	// In if_/3, a negation may hold only under the constraints that it has just posted.
	name, args := w.splitGoal(condition)
	mayConstrain := construct.operator == "if_" && name == term.Indicator{Name: `\+`, Arity: 1} && !w.heap.Ground(condition)
	return func(side branch, truth wfs.Truth) pendingStep {
		switch {
		case side == elseBranch:
			return w.newNegationStep(truth, w.heap.Make(`\+`, condition), condition, at.source, negationAt)
		case truth == wfs.False:
			return w.failureStep(call)
		case mayConstrain:
			return w.newNegationStep(truth, condition, args[0], sourceArg(at.source, 0), at)
		}
		return w.answerStep(call, truth)
	}
}

// prepareReifiedCondition is prepareCondition for a condition that if_/3 does not call as a goal.
// A test such as X = Y is decided or posted as a constraint, and is shown as a leaf. A closure over a user
// predicate is called with true or false as its last argument, and is shown as that call.
func (w *walker) prepareReifiedCondition(condition value.Word, at, negationAt position) conditionStepFunc {
	name, _ := w.splitGoal(condition)
	predicate := w.context.Unit.Closure(name)
	if predicate == nil || predicate.Origin != rule.User {
		return func(side branch, truth wfs.Truth) pendingStep {
			if side == elseBranch {
				return w.newStep(negationStep, truth, w.heap.Make(`\+`, condition), negationAt)
			}
			return w.newStep(builtinStep, truth, condition, at)
		}
	}
	truthVar := w.heap.NewVar()
	goal, _ := w.addArguments(condition, truthVar)
	call := w.prepareCall(goal, at)
	return func(side branch, truth wfs.Truth) (result pendingStep) {
		truthName := "true"
		if side == elseBranch {
			truthName = "false"
		}
		w.withUndo(func() {
			w.heap.Unify(truthVar, w.pool.Atom(truthName))
			if truth == wfs.False {
				result = w.newStep(builtinStep, truth, goal, at)
			} else {
				result = w.answerStep(call, truth)
			}
		})
		return result
	}
}
