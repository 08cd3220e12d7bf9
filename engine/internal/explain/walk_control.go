package explain

import (
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// scoped runs a goal whose cuts are local.
func (w *walk) scoped(at site, run func(site)) {
	at.cut = new(scope)
	if run(at); w.unwinding == at.cut {
		w.unwinding = nil
	}
}

func (w *walk) goal(g value.Word, at site, next func()) {
	if _, isVar := at.source.(*term.Var); isVar {
		at.source = nil
		w.scoped(at, func(at site) { w.goal(g, at, next) })
		return
	}
	name, args := w.callable(g)
	w.Meter.Tick()
	w.nesting++
	defer func() { w.nesting-- }()
	switch {
	case w.nesting > 2*deepestGoal:
		w.builtin(g, at, next)
	case name == term.Indicator{Name: "true"}:
		next()
	case name == term.Indicator{Name: "!"}:
		w.cut(g, at, next)
	case name == term.Indicator{Name: ",", Arity: 2}:
		w.conjunction(args[0], args[1], at, next)
	case name.Name == "call" && name.Arity > 0:
		w.callN(g, args, at, next)
	case w.conditional(g, name, args, at, next):
	case name == term.Indicator{Name: ";", Arity: 2}:
		if w.goal(args[0], at.part(0), next); w.unwinding == nil {
			w.goal(args[1], at.part(1), next)
		}
	default:
		w.literal(g, name, args, at, next)
	}
}

func (w *walk) cut(g value.Word, at site, next func()) {
	commits, before := !w.loose && w.truth() == wfs.True, w.committed
	w.committed = before || commits && at.cut == w.clauses
	w.with(w.step(builtinStep, wfs.True, g, at), next)
	if w.committed = before; commits && w.unwinding == nil {
		w.unwinding = at.cut
	}
}

func (w *walk) conjunction(first, rest value.Word, at site, next func()) {
	if !w.join(first, rest, at, next) {
		w.goal(first, at.part(0), func() { w.goal(rest, at.part(1), next) })
	}
}

func (w *walk) callN(g value.Word, args []value.Word, at site, next func()) {
	goal, ok := w.extend(args[0], args[1:]...)
	if !ok {
		w.builtin(g, at, next)
		return
	}
	_, written, _ := term.Callable(at.source)
	if at = at.part(0); len(args) > 1 && written != nil {
		at.source = w.extendSource(args[0], written[0], written[1:])
	}
	w.scoped(at, func(at site) { w.goal(goal, at, next) })
}
