package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// aggregates names the predicates that collect all solutions of a goal.
var aggregates = []term.Atom{"findall", "aggregate_all", "aggregate", "bagof", "setof"}

// tryMetaPredicate walks a goal if it is a built-in or library predicate whose inner goals
// a tree can show, and otherwise reports false.
func (w *walker) tryMetaPredicate(goal value.Word, name term.Indicator, args []value.Word, at position, next func()) (handled bool) {
	inner := w.goalArguments(name)
	switch {
	case name.Name == "phrase" && len(inner) == 0:
		return w.tryPhrase(goal, args, at, next)
	case len(inner) == 0:
		return w.tryListPredicate(goal, name, args, at, next)
	case name.Name == "catch":
		w.walkCatch(goal, args, at, next)
	case slices.Contains(aggregates, name.Name):
		w.walkAggregate(goal, args[inner[0]], sourceArg(at.source, inner[0]), at, next)
	default:
		w.walkSelection(goal, name, args, inner[0], at, next)
	}
	return true
}

// tryPhrase walks phrase/2 or phrase/3 as the call of its nonterminal. It reports false for any other
// body, and for arguments that phrase would refuse.
func (w *walker) tryPhrase(goal value.Word, args []value.Word, at position, next func()) (handled bool) {
	if len(args) != 2 && len(args) != 3 {
		return false
	}
	lists := append(slices.Clone(args[1:]), value.Nil)[:2]
	for _, list := range lists {
		if _, tail := w.heap.Items(nil, list); tail != value.Nil && !heap.IsVar(tail) {
			return false
		}
	}
	calls, ok := w.closureCalls(args[0], [][]value.Word{lists})
	if ok {
		w.walkExpansion(goal, calls, at, next)
	}
	return ok
}

// walkAggregate walks a goal that collects the solutions of inner. It strips any Var^ from inner.
func (w *walker) walkAggregate(goal, inner value.Word, innerSource term.Term, at position, next func()) {
	for {
		name, args := w.splitGoal(inner)
		if name != (term.Indicator{Name: "^", Arity: 2}) {
			break
		}
		w.meter.Tick()
		inner = args[1]
		innerSource = sourceArg(innerSource, 1)
	}
	failed, err := w.eachSolution(goal, func(truth wfs.Truth, _ value.Word) {
		w.withStep(w.newAggregateStep(truth, goal, inner, innerSource, at), next)
	})
	if failed {
		w.failAt(w.newAggregateStep(wfs.False, goal, inner, innerSource, at), err, next)
	}
}

// newAggregateStep returns a step for goal, below which a tree shows the solutions of inner.
func (w *walker) newAggregateStep(truth wfs.Truth, goal, inner value.Word, innerSource term.Term, at position) pendingStep {
	created := w.newStep(aggregateStep, truth, goal, at)
	created.key.call = callKey{goal: w.freezeConstrained(w.pair(inner, inner)), source: innerSource}
	return created
}

// walkSelection walks a goal, such as limit/2 or call_tv/2, each of whose solutions
// is a solution of the inner goal args[innerIndex].
func (w *walker) walkSelection(goal value.Word, name term.Indicator, args []value.Word, innerIndex int, at position, next func()) {
	inner := w.prepareCall(args[innerIndex], at.nested().arg(innerIndex))
	failed, err := w.eachSolution(goal, func(truth wfs.Truth, _ value.Word) {
		// call_tv/2 and call_delays/2 are themselves true, and so is their goal if their second argument is.
		reportsTruth := name.Name == "call_tv" || name.Name == "call_delays"
		if reportsTruth && w.heap.Deref(args[1]) != w.pool.Atom("true") {
			truth = wfs.Undefined
		}
		solved := w.answerStep(inner, truth)
		solved.displayOnly = reportsTruth
		w.withGroup(goal, at, func() { w.withStep(solved, next) })
	})
	if failed {
		innerSource := sourceArg(at.source, innerIndex)
		w.failAt(w.newAggregateStep(wfs.False, goal, args[innerIndex], innerSource, at), err, next)
	}
}

// walkCatch walks catch/3. It shows the protected goal or, if that raised a matching error, the recovery goal.
func (w *walker) walkCatch(goal value.Word, args []value.Word, at position, next func()) {
	protected, catcher, recovery := args[0], args[1], args[2]
	inside := at.nested()
	caughtVar := w.heap.NewVar()
	call := w.prepareCall(protected, inside.arg(0))
	// The engine runs a copy whose recovery goal only binds caughtVar.
	probe := w.heap.Make("catch", protected, catcher, w.heap.Make("=", caughtVar, value.Nil))
	failed, err := w.eachSolution(probe, func(truth wfs.Truth, delays value.Word) {
		caught := w.heap.Deref(caughtVar) == value.Nil
		w.withGroup(goal, at, func() {
			if !caught {
				w.withStep(w.answerStep(call, truth), next)
				return
			}
			w.withDelaySteps(delays, position{depth: inside.depth}, func() {
				w.withCutScope(inside.arg(2), func(at position) { w.walkGoal(recovery, at, next) })
			})
		})
	})
	if failed {
		w.withGroup(goal, at, func() { w.failAt(w.failureStep(call), err, next) })
	}
}
