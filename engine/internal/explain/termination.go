package explain

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// To compare proofs, the explainer runs goals that the query did not run. The checks in
// this file keep it out of goals that might run for ever. They err towards "may not terminate".

// mayNotTerminate reports whether asking for all solutions of a goal may run for ever.
// isUnsafe decides that for each predicate that the goal calls. depth is 0 in the outermost call.
func (e *Explainer) mayNotTerminate(goal value.Word, isUnsafe func(*rule.Predicate) bool, depth int) bool {
	e.meter.Tick()
	name, args := e.splitGoal(goal)
	unknownGoal := name.Arity < 0 || name.Name == "call" && name.Arity > 1
	if unknownGoal || depth > maxGoalDepth || e.isInfiniteGenerator(name, args) {
		return true
	}
	for _, i := range e.goalArguments(name) {
		if e.mayNotTerminate(args[i], isUnsafe, depth+1) {
			return true
		}
	}
	predicate := e.context.Unit.Find(name)
	return predicate != nil && isUnsafe(predicate)
}

// isInfiniteGenerator reports whether a goal calls between/3, length/2 or member/2 with
// arguments for which it has infinitely many solutions.
func (e *Explainer) isInfiniteGenerator(name term.Indicator, args []value.Word) bool {
	switch name {
	case term.Indicator{Name: "between", Arity: 3}:
		return e.heap.Deref(args[1]).Tag() == value.TagAtom // The upper bound is inf.
	case term.Indicator{Name: "length", Arity: 2}:
		return e.isPartialList(args[0]) && !e.heap.Ground(args[1])
	case term.Indicator{Name: "member", Arity: 2}:
		return e.isPartialList(args[1])
	}
	return false
}

func (e *Explainer) isPartialList(list value.Word) bool {
	_, tail := e.heap.Items(nil, list)
	return !e.heap.Ground(tail)
}

// libraryCallMayNotReturn reports whether a compiled goal calls a library predicate
// that may run for ever, or between/3 without an upper bound.
func libraryCallMayNotReturn(goal *rule.Goal) bool {
	callee := goal.Predicate
	if callee.Origin == rule.Library && !callee.Is(rule.Terminates) {
		return true
	}
	return callee.Name == "between" && len(goal.Args) == 3 && goal.Args[1].Word.Tag() == value.TagAtom
}

// mayNotReturn reports whether a call of a predicate may run for ever, assuming that every table is finite.
func (e *Explainer) mayNotReturn(predicate *rule.Predicate) bool {
	return e.mayNotReturnAt(predicate, 0)
}

// mayNotReturnAt is mayNotReturn for a predicate that is depth calls below the one that was asked about.
func (e *Explainer) mayNotReturnAt(predicate *rule.Predicate, depth int) bool {
	const maxCallDepth = 64
	switch {
	case predicate.Tabled || predicate.Origin == rule.Builtin || predicate.Origin == rule.Missing:
		return false
	case predicate.Origin == rule.Library:
		return !predicate.Is(rule.Terminates)
	case predicate.Recursive || depth == maxCallDepth:
		return true
	}
	result, cached := e.nonTerminating[predicate]
	if cached {
		return result
	}
	for _, compiled := range predicate.Clauses {
		compiled.Body.Walk(func(goal *rule.Goal) {
			switch {
			case result:
			case goal.Kind == rule.Meta:
				result = true
			case goal.Kind == rule.Call:
				result = libraryCallMayNotReturn(goal) || e.mayNotReturnAt(goal.Predicate, depth+1)
			}
		})
	}
	e.nonTerminating[predicate] = result
	return result
}

// mayNotComplete reports whether a call of a user predicate may run for ever. Unlike
// mayNotReturn, it allows for tables that grow without end.
func (e *Explainer) mayNotComplete(predicate *rule.Predicate) bool {
	if predicate.Origin != rule.User {
		return false
	}
	summary := e.summarise(predicate)
	return summary.mayNotReturn || summary.tabledRecursion && summary.createsValues
}
