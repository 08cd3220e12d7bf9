package explain

import (
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// walkGoal walks any goal, and calls next for each of its solutions.
func (w *walker) walkGoal(goal value.Word, at position, next func()) {
	if _, isVar := at.source.(*term.Var); isVar {
		// A variable as a goal means call/1 of its value, so a cut in that value is local.
		at.source = nil
		w.withCutScope(at, func(at position) { w.walkGoal(goal, at, next) })
		return
	}
	name, args := w.splitGoal(goal)
	w.meter.Tick()
	w.nesting++
	defer func() { w.nesting-- }()
	switch {
	case w.nesting > 2*maxGoalDepth:
		w.walkBuiltin(goal, at, next) // The engine runs the rest, which keeps the Go stack bounded.
	case name == term.Indicator{Name: "true"}:
		next()
	case name == term.Indicator{Name: "!"}:
		w.walkCut(goal, at, next)
	case name == term.Indicator{Name: ",", Arity: 2}:
		w.walkConjunction(args[0], args[1], at, next)
	case name.Name == "call" && name.Arity > 0:
		w.walkCallN(goal, args, at, next)
	default:
		if w.tryConditional(goal, name, args, at, next) {
			return
		}
		if name == (term.Indicator{Name: ";", Arity: 2}) {
			w.walkDisjunction(args[0], args[1], at, next)
		} else {
			w.walkLiteral(goal, name, args, at, next)
		}
	}
}

// withCutScope calls run with a position whose cuts remove only the alternatives inside run.
func (w *walker) withCutScope(at position, run func(position)) {
	at.scope = new(cutScope)
	run(at)
	if w.unwinding == at.scope {
		w.unwinding = nil
	}
}

// walkCut walks the rest of the clause, and then skips the remaining alternatives in the cut's scope.
// A cut after a false or undefined step removes nothing.
func (w *walker) walkCut(cut value.Word, at position, next func()) {
	commits := !w.ignoreCommits && w.pathTruth() == wfs.True
	wasCommitted := w.committed
	if commits && at.scope == w.callScope {
		w.committed = true
	}
	w.withStep(w.newStep(builtinStep, wfs.True, cut, at), next)
	w.committed = wasCommitted
	if commits && w.unwinding == nil {
		w.unwinding = at.scope
	}
}

func (w *walker) walkConjunction(first, rest value.Word, at position, next func()) {
	if !w.tryReorderedJoin(first, rest, at, next) {
		w.walkGoal(first, at.arg(0), func() { w.walkGoal(rest, at.arg(1), next) })
	}
}

func (w *walker) walkDisjunction(left, right value.Word, at position, next func()) {
	w.walkGoal(left, at.arg(0), next)
	if w.unwinding == nil {
		w.walkGoal(right, at.arg(1), next)
	}
}

// walkCallN walks the goal that call/N builds. The call itself gets no step.
func (w *walker) walkCallN(callN value.Word, args []value.Word, at position, next func()) {
	goal, callable := w.addArguments(args[0], args[1:]...)
	if !callable {
		w.walkBuiltin(callN, at, next) // The engine raises the error.
		return
	}
	_, sourceArgs, _ := term.Callable(at.source)
	goalAt := at.arg(0)
	if len(args) > 1 && sourceArgs != nil {
		goalAt.source = w.addSourceArguments(args[0], sourceArgs[0], sourceArgs[1:])
	}
	w.withCutScope(goalAt, func(at position) { w.walkGoal(goal, at, next) })
}
