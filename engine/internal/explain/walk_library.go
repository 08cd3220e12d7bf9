package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

var aggregates = []term.Atom{"findall", "aggregate_all", "aggregate", "bagof", "setof"}

// library runs a goal if it is one of the library's that run goals of the user.
func (w *walk) library(g value.Word, name term.Indicator, args []value.Word, at site, next func()) (is bool) {
	inner := w.goalArguments(name)
	switch {
	case len(inner) == 0:
		return w.apply(g, name, args, at, next)
	case name.Name == "catch":
		w.catch(g, args, at, next)
	case slices.Contains(aggregates, name.Name):
		w.aggregate(g, args[inner[0]], part(at.source, inner[0]), at, next)
	default:
		w.selection(g, name, args, inner[0], at, next)
	}
	return true
}

func (w *walk) aggregate(g, inner value.Word, source term.Term, at site, next func()) {
	for name, args := w.callable(inner); name == (term.Indicator{Name: "^", Arity: 2}); name, args = w.callable(inner) {
		w.Meter.Tick()
		inner, source = args[1], part(source, 1)
	}
	if none, err := w.each(g, func(truth wfs.Truth, _ value.Word) { w.with(w.aggregateStep(truth, g, inner, source, at), next) }); none {
		w.stop(w.aggregateStep(wfs.False, g, inner, source, at), err, next)
	}
}

func (w *walk) aggregateStep(truth wfs.Truth, g, inner value.Word, source term.Term, at site) pendingStep {
	s := w.step(aggregateStep, truth, g, at)
	s.key.callKey = callKey{call: w.freeze(w.pair(inner, inner)), source: source}
	return s
}

// selection runs a goal whose solutions are some of those of its inner goal.
func (w *walk) selection(g value.Word, name term.Indicator, args []value.Word, inner int, at site, next func()) {
	called := w.called(args[inner], at.deeper().part(inner))
	none, err := w.each(g, func(truth wfs.Truth, _ value.Word) {
		reified := name.Name == "call_tv"
		if reified && w.Deref(args[1]) != w.Pool.Atom("true") {
			truth = wfs.Undefined
		}
		s := called.solved(truth)
		s.aside = reified
		w.with(w.step(groupStep, wfs.True, g, at), func() { w.with(s, next) })
	})
	if none {
		w.stop(w.aggregateStep(wfs.False, g, args[inner], part(at.source, inner), at), err, next)
	}
}

func (w *walk) catch(g value.Word, args []value.Word, at site, next func()) {
	caught, inside := w.NewVar(), at.deeper()
	called := w.called(args[0], inside.part(0))
	probe := w.Make("catch", args[0], args[1], w.Make("=", caught, value.Nil))
	none, err := w.each(probe, func(truth wfs.Truth, delays value.Word) {
		if w.Deref(caught) != value.Nil {
			w.with(w.step(groupStep, wfs.True, g, at), func() { w.with(called.solved(truth), next) })
			return
		}
		w.with(w.step(groupStep, wfs.True, g, at), func() {
			w.delayed(delays, site{depth: inside.depth}, func() {
				w.scoped(inside.part(2), func(at site) { w.goal(args[2], at, next) })
			})
		})
	})
	if none {
		w.with(w.step(groupStep, wfs.True, g, at), func() { w.stop(called.refuted(), err, next) })
	}
}
