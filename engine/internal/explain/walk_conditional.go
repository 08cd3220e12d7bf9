package explain

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// choice is an if-then-else, or a construct that stands for one.
type choice struct {
	construct                   term.Atom // ->, *-> or if_
	whole                       value.Word
	at                          site
	condition, then, els        value.Word // els is None where there is no else-branch
	conditionAt, thenAt, elseAt site
}

// conditional runs a goal if it is an if-then-else.
func (w *walk) conditional(g value.Word, name term.Indicator, args []value.Word, at site, next func()) (is bool) {
	inside, yes := at.deeper(), w.Pool.Atom("true")
	c := choice{construct: name.Name, whole: g, at: at, conditionAt: inside.part(0), thenAt: inside.part(1), elseAt: inside.part(2)}
	switch name {
	case term.Indicator{Name: "if_", Arity: 3}:
		c.condition, c.then, c.els = args[0], args[1], args[2]
	case term.Indicator{Name: "->", Arity: 2}, term.Indicator{Name: "*->", Arity: 2}:
		c.condition, c.then = args[0], args[1]
	case term.Indicator{Name: "once", Arity: 1}:
		c.construct, c.condition, c.then = "->", args[0], yes
	case term.Indicator{Name: "ignore", Arity: 1}:
		c.construct, c.condition, c.then, c.els = "->", args[0], yes, yes
	case term.Indicator{Name: ";", Arity: 2}:
		arrow, parts := w.callable(args[0])
		if _, isVar := part(at.source, 0).(*term.Var); isVar || arrow.Arity != 2 || arrow.Name != "->" && arrow.Name != "*->" {
			return false
		}
		c.construct, c.condition, c.then, c.els = arrow.Name, parts[0], parts[1], args[1]
		c.conditionAt, c.thenAt, c.elseAt = inside.part(0).part(0), inside.part(0).part(1), inside.part(1)
	default:
		return false
	}
	w.choose(c, next)
	return true
}

// choose has the engine run the construct with branches that only say which they are.
func (w *walk) choose(c choice, next func()) {
	taken := w.NewVar()
	say := func(b branch) value.Word { return w.Make("=", taken, value.Int(int64(b))) }
	if w.loose && c.construct == "->" {
		c.construct = "*->"
	}
	var probe value.Word
	if c.construct == "if_" {
		probe = w.Make("if_", c.condition, say(thenBranch), say(elseBranch))
	} else if probe = w.Make(string(c.construct), c.condition, say(thenBranch)); c.els != value.None {
		probe = w.Make(";", probe, say(elseBranch))
	}
	reason := w.conditionStep(c)
	var seen [elseBranch + 1]bool
	none, err := w.each(probe, func(truth wfs.Truth, _ value.Word) {
		b := branch(w.Deref(taken).Int())
		seen[b] = true
		w.branch(c, b, func() { w.with(reason(b, truth), w.rest(c, b, next)) })
	})
	switch {
	case err != nil:
		w.stop(w.step(builtinStep, wfs.False, c.whole, c.at), err, next)
	case none && c.els == value.None:
		w.branch(c, noBranch, func() { w.stop(reason(thenBranch, wfs.False), nil, w.rest(c, thenBranch, next)) })
	case none:
		w.stop(w.step(builtinStep, wfs.False, c.whole, c.at), nil, next)
	case w.failed != nil && w.unwinding == nil && knotty(w.owner) && c.els != value.None:
		// The branch that was not taken fails too, and not for a circular reason.
		for _, b := range []branch{thenBranch, elseBranch} {
			if !seen[b] && seen[thenBranch+elseBranch-b] {
				s := reason(b, wfs.False)
				s.implied = true
				w.branch(c, b, func() { w.stop(s, nil, w.rest(c, b, next)) })
			}
		}
	}
}

func (w *walk) branch(c choice, b branch, inside func()) {
	s := w.step(groupStep, wfs.True, c.whole, c.at)
	if name, _ := w.callable(c.whole); name.Name != "once" {
		s.branch = b
	}
	w.with(s, inside)
}

func (w *walk) rest(c choice, b branch, next func()) func() {
	if b == thenBranch {
		return func() { w.goal(c.then, c.thenAt, next) }
	}
	return func() { w.goal(c.els, c.elseAt, next) }
}

// conditionStep is called before a condition runs. What it returns gives the step that leads into a branch.
func (w *walk) conditionStep(c choice) func(branch, wfs.Truth) pendingStep {
	at := c.conditionAt
	negated := site{depth: at.depth}
	if at.source != nil {
		negated.source = term.New(`\+`, at.source)
	}
	if c.construct == "if_" && w.machine.IsReifiable(c.condition) {
		return w.reifiedStep(c.condition, at, negated)
	}
	called := w.called(c.condition, at)
	return func(b branch, truth wfs.Truth) pendingStep {
		switch {
		case b == elseBranch:
			return w.negationStep(truth, w.Make(`\+`, c.condition), c.condition, at.source, negated)
		case truth == wfs.False:
			return called.refuted()
		}
		return called.solved(truth)
	}
}

// reifiedStep shows a condition that was decided, or assumed, as it stands. One that
// names a predicate with a truth value as its last argument is that call.
func (w *walk) reifiedStep(condition value.Word, at, negated site) func(branch, wfs.Truth) pendingStep {
	name, _ := w.callable(condition)
	if p := w.context.Unit.Closure(name); p != nil && p.Origin == rule.User {
		outcome := w.NewVar()
		goal, _ := w.extend(condition, outcome)
		called := w.called(goal, at)
		return func(b branch, truth wfs.Truth) (s pendingStep) {
			w.tentatively(func() {
				w.Unify(outcome, w.Pool.Atom(map[branch]string{thenBranch: "true", elseBranch: "false"}[b]))
				if s = w.step(builtinStep, truth, goal, at); truth != wfs.False {
					s = called.solved(truth)
				}
			})
			return s
		}
	}
	return func(b branch, truth wfs.Truth) pendingStep {
		if b == elseBranch {
			return w.step(negationStep, truth, w.Make(`\+`, condition), negated)
		}
		return w.step(builtinStep, truth, condition, at)
	}
}
