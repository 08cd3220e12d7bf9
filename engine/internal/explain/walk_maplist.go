package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// maxUnrolledLength is the length of the longest list for which a tree shows the call on each element.
const maxUnrolledLength = 1000

// tryListPredicate walks a call of maplist, foldl, include, exclude or partition that applies a user
// predicate to a short list, and shows the call on each element. For any other goal it reports false.
func (w *walker) tryListPredicate(goal value.Word, name term.Indicator, args []value.Word, at position, next func()) (handled bool) {
	if predicate := w.context.Unit.Find(name); predicate == nil || predicate.Meta == nil || name.Arity < 2 {
		return false
	}
	closure := args[0]
	elements, tail := w.heap.Items(nil, args[1])
	if tail != value.Nil || len(elements) > maxUnrolledLength {
		return false
	}
	switch name.Name {
	case "maplist":
		return w.tryUnroll(goal, closure, args[1:], nil, at, next)
	case "foldl":
		listsEnd := len(args) - 2
		return w.tryUnroll(goal, closure, args[1:listsEnd], args[listsEnd:], at, next)
	case "include", "exclude", "partition":
		return w.tryFilter(goal, closure, elements, at, next)
	}
	return false
}

// tryUnroll walks maplist or foldl as the conjunction of its calls of closure. accumulator is nil for
// maplist, and has the initial and the final value for foldl. It reports false if the lists are empty
// or differ in length, or if closure is not a user predicate.
func (w *walker) tryUnroll(goal, closure value.Word, lists, accumulator []value.Word, at position, next func()) (handled bool) {
	elements, _ := w.heap.Items(nil, lists[0])
	w.withUndo(func() {
		// extraArgs has the arguments that each call adds to the closure.
		extraArgs := make([][]value.Word, len(elements))
		for _, list := range lists {
			for i := range elements {
				elements[i] = w.heap.NewVar()
				extraArgs[i] = append(extraArgs[i], elements[i])
			}
			if unified, _ := w.context.UnifyConstrained(list, w.heap.List(elements, value.Nil), value.Nil); !unified {
				return
			}
		}
		var accumulated value.Word
		if accumulator != nil {
			accumulated = accumulator[0]
			for i := range extraArgs {
				after := w.heap.NewVar()
				extraArgs[i] = append(extraArgs[i], accumulated, after)
				accumulated = after
			}
		}
		calls, ok := w.closureCalls(closure, extraArgs)
		if !ok {
			return
		}
		handled = true
		if accumulator != nil {
			if result := accumulator[1]; heap.IsVar(w.heap.Deref(result)) {
				w.heap.Unify(accumulated, result)
			} else {
				calls = append(calls, w.heap.Make("=", accumulated, result))
			}
		}
		w.walkExpansion(goal, calls, at, next)
	})
	return handled
}

// tryFilter walks include, exclude or partition, and shows for each element why closure holds or does not.
// It reports false unless the calls of closure are ground calls of a user predicate.
func (w *walker) tryFilter(goal, closure value.Word, elements []value.Word, at position, next func()) (handled bool) {
	calls, ok := w.closureCalls(closure, slices.Collect(slices.Chunk(elements, 1)))
	if !ok || slices.ContainsFunc(calls, func(call value.Word) bool { return !w.heap.Ground(call) }) {
		return false
	}
	failed, err := w.eachSolution(goal, func(truth wfs.Truth, delays value.Word) {
		if truth != wfs.True {
			w.withBuiltinSolution(goal, truth, delays, at, next)
			return
		}
		literals := slices.Clone(calls)
		for i, call := range calls {
			if w.countAnswers(call, 1) == 0 {
				literals[i] = w.heap.Make(`\+`, call)
			}
		}
		w.walkExpansion(goal, literals, at, next)
	})
	if failed {
		w.failAt(w.newStep(builtinStep, wfs.False, goal, at), err, next)
	}
	return true
}

// closureCalls builds a call of closure for each row of extra arguments.
// It reports whether there is at least one call, and the calls are of a user predicate.
func (w *walker) closureCalls(closure value.Word, extraArgs [][]value.Word) (calls []value.Word, ok bool) {
	for _, args := range extraArgs {
		call, _ := w.addArguments(closure, args...)
		calls = append(calls, call)
	}
	name, _ := w.splitGoal(closure)
	return calls, name.Arity >= 0 && len(calls) > 0 && w.userPredicate(calls[0]) != nil
}

// walkExpansion walks the conjunction of some goals in place of goal, and shows them as its children.
func (w *walker) walkExpansion(goal value.Word, expansion []value.Word, at position, next func()) {
	body := w.pool.Atom("true")
	for _, conjunct := range slices.Backward(expansion) {
		body = w.heap.Make(",", conjunct, body)
	}
	w.withGroup(goal, at, func() { w.walkGoal(body, position{depth: at.depth + 1}, next) })
}
