package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// longestUnrolled is the longest list for which the calls of a closure are shown.
const longestUnrolled = 1000

// apply runs a goal if it calls a predicate of the user on each member of a short list.
func (w *walk) apply(g value.Word, name term.Indicator, args []value.Word, at site, next func()) (done bool) {
	if p := w.context.Unit.Find(name); p == nil || p.Meta == nil || name.Arity < 2 {
		return false
	}
	items, tail := w.Items(nil, args[1])
	if tail != value.Nil || len(items) > longestUnrolled {
		return false
	}
	switch name.Name {
	case "maplist":
		return w.unroll(g, args[0], args[1:], nil, at, next)
	case "foldl":
		return w.unroll(g, args[0], args[1:len(args)-2], args[len(args)-2:], at, next)
	case "include", "exclude", "partition":
		return w.filter(g, args[0], items, at, next)
	}
	return false
}

// unroll calls a closure on the members of lists in turn. ends, if set, are the first and the last value of an accumulator.
func (w *walk) unroll(g, closure value.Word, lists, ends []value.Word, at site, next func()) (done bool) {
	items, _ := w.Items(nil, lists[0])
	w.tentatively(func() {
		calls := make([][]value.Word, len(items))
		for _, list := range lists {
			for i := range items {
				items[i] = w.NewVar()
				calls[i] = append(calls[i], items[i])
			}
			if ok, _ := w.context.UnifyConstrained(list, w.List(items, value.Nil), value.Nil); !ok {
				return
			}
		}
		for i := 0; ends != nil && i < len(calls); i++ {
			before, after := ends[0], w.NewVar()
			if i > 0 {
				before = calls[i-1][len(lists)+1]
			}
			calls[i] = append(calls[i], before, after)
		}
		goals, ok := w.userCalls(closure, calls)
		if done = ok; !ok {
			return
		}
		if last := calls[len(calls)-1]; ends != nil && heap.IsVar(w.Deref(ends[1])) {
			w.Unify(last[len(last)-1], ends[1])
		} else if ends != nil {
			goals = append(goals, w.Make("=", last[len(last)-1], ends[1]))
		}
		w.group(g, goals, at, next)
	})
	return done
}

// filter shows, for each member of a list without variables, why the closure holds or does not.
func (w *walk) filter(g, closure value.Word, items []value.Word, at site, next func()) (done bool) {
	goals, ok := w.userCalls(closure, slices.Collect(slices.Chunk(items, 1)))
	if !ok || slices.ContainsFunc(goals, func(goal value.Word) bool { return !w.Ground(goal) }) {
		return false
	}
	none, err := w.each(g, func(truth wfs.Truth, delays value.Word) {
		if truth != wfs.True {
			w.opaque(g, truth, delays, at, next)
			return
		}
		outcomes := slices.Clone(goals)
		for i, goal := range goals {
			if w.count(goal, 1) == 0 {
				outcomes[i] = w.Make(`\+`, goal)
			}
		}
		w.group(g, outcomes, at, next)
	})
	if none {
		w.stop(w.step(builtinStep, wfs.False, g, at), err, next)
	}
	return true
}

// userCalls extends a closure by each row of arguments. It reports whether that makes calls of the user's predicates.
func (w *walk) userCalls(closure value.Word, rows [][]value.Word) (goals []value.Word, ok bool) {
	for _, args := range rows {
		goal, _ := w.extend(closure, args...)
		goals = append(goals, goal)
	}
	name, _ := w.callable(closure)
	return goals, name.Arity >= 0 && len(goals) > 0 && w.userPredicate(goals[0]) != nil
}

// group runs goals in place of the one that stands for them.
func (w *walk) group(g value.Word, goals []value.Word, at site, next func()) {
	body := w.Pool.Atom("true")
	for _, goal := range slices.Backward(goals) {
		body = w.Make(",", goal, body)
	}
	w.with(w.step(groupStep, wfs.True, g, at), func() { w.goal(body, site{depth: at.depth + 1}, next) })
}
