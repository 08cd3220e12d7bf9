package explain

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

var negations = []term.Atom{`\+`, "not", "not_exists", "naf_tabled"}

// literal runs a goal that the walk does not look into.
func (w *walk) literal(g value.Word, name term.Indicator, args []value.Word, at site, next func()) {
	switch p := w.context.Unit.Find(name); {
	case p != nil && p.Origin == rule.User:
		w.call(g, at, next)
	case name.Arity == 1 && (name.Name == "tnot" || slices.Contains(negations, name.Name)):
		w.negation(g, args[0], part(at.source, 0), at, next)
	case name == term.Indicator{Name: "forall", Arity: 2}:
		var source term.Term
		if at.source != nil {
			source = w.counterexample(at.source)
		}
		w.negation(g, w.Make(",", args[0], w.Make(`\+`, args[1])), source, at, next)
	case !w.library(g, name, args, at, next):
		w.builtin(g, at, next)
	}
}

// counterexample returns what a forall/2 negates, the same term each time.
func (e *Explainer) counterexample(forall term.Term) term.Term {
	if e.counterexamples[forall] == nil {
		e.counterexamples[forall] = term.New(",", part(forall, 0), term.New(`\+`, part(forall, 1)))
	}
	return e.counterexamples[forall]
}

// call runs a goal that has a claim of its own.
func (w *walk) call(g value.Word, at site, next func()) {
	called := w.called(g, at)
	if none, err := w.each(g, func(truth wfs.Truth, _ value.Word) { w.with(called.solved(truth), next) }); none {
		w.stop(called.refuted(), err, next)
	}
}

// called is a goal that is about to run.
type called struct {
	*walk
	goal value.Word
	at   site
	key  callKey
	// steady says that an answer can be explained as a call of its own.
	steady bool
}

func (w *walk) called(g value.Word, at site) called {
	c := called{walk: w, goal: g, at: at}
	p := w.userPredicate(g)
	switch c.key.predicate = p; {
	case p == nil:
		c.key.call, c.key.source = w.freeze(w.pair(g, g)), at.source
	case p.OnlyFacts():
	case p.Modes != nil:
		c.key.call = frozen{w.snapshot(w.withFreeModes(g, p)), value.Nil}
	case p.Tabled: // which is called without its constraints
		c.key.call = frozen{w.snapshot(g), value.Nil}
		c.steady = w.steady(p, c.key.call.term)
	default:
		c.key.call = w.freeze(g)
		c.steady = w.steady(p, c.key.call.term)
	}
	return c
}

// solved returns the step for the answer whose bindings hold.
func (c called) solved(truth wfs.Truth) pendingStep {
	if c.key.call.term == value.None {
		return c.step(factStep, truth, c.goal, c.at)
	}
	s := c.step(callStep, truth, c.goal, c.at)
	s.key = claimKey{c.key, frozen{s.shown, value.Nil}, truth}
	if s.shown.Open() {
		s.key.answer = c.freeze(c.goal)
	} else if c.steady {
		s.key.call, s.general = s.key.answer, c.key.call.term
	}
	return s
}

// refuted returns the step for a call that has no answer.
func (c called) refuted() pendingStep {
	p := c.key.predicate
	switch {
	case c.key.call.term == value.None:
		return c.step(factStep, wfs.False, c.goal, c.at)
	case p != nil && p.Modes != nil && c.key.call.term != c.snapshot(c.goal):
		return c.aggregateStep(wfs.False, c.goal, c.withFreeModes(c.goal, p), nil, c.at)
	}
	s := c.step(callStep, wfs.False, c.goal, c.at)
	s.key = c.whether(c.goal, c.at.source, wfs.False)
	return s
}

// whether returns the claim that the best answer of a goal has a truth value.
func (w *walk) whether(g value.Word, source term.Term, truth wfs.Truth) claimKey {
	key := claimKey{callKey: callKey{predicate: w.userPredicate(g), call: w.freeze(g)}, truth: truth}
	switch p := key.predicate; {
	case p == nil || p.OnlyFacts() || truth != wfs.False && key.call.term.Open() ||
		p.Modes != nil && key.call.term != w.snapshot(w.withFreeModes(g, p)):
		key.callKey = callKey{call: w.freeze(w.pair(value.Nil, g)), source: source}
		if truth != wfs.False {
			key.answer = frozen{value.Nil, value.Nil}
		}
	case truth != wfs.False:
		key.answer = key.call
	}
	return key
}

// steady reports whether a frozen call has variables, and binding them first provably changes nothing.
func (e *Explainer) steady(p *rule.Predicate, call value.Word) bool {
	if !call.Open() {
		return false
	}
	shape := eval.CallPattern{Predicate: p}
	_, args := e.Pool.Parts(call)
	for _, arg := range args {
		place := eval.GroundKey
		if arg.Tag() == value.TagVar {
			place, shape.Vars = arg.Payload(), max(shape.Vars, arg.Payload()+1)
		} else if arg.Open() {
			return false
		}
		shape.Places = append(shape.Places, int32(place))
	}
	return kernel.SubsumptionSafe(e.Pool, shape)
}

func (w *walk) negation(g, negated value.Word, source term.Term, at site, next func()) {
	none, err := w.each(g, func(truth wfs.Truth, _ value.Word) { w.with(w.negationStep(truth, g, negated, source, at), next) })
	if none {
		w.stop(w.negationStep(wfs.False, g, negated, source, at), err, next)
	}
}

func (w *walk) negationStep(truth wfs.Truth, g, negated value.Word, source term.Term, at site) pendingStep {
	s := w.step(negationStep, truth, g, at)
	s.key = w.whether(negated, source, wfs.True-truth)
	return s
}

func (w *walk) builtin(g value.Word, at site, next func()) {
	if none, err := w.each(g, func(truth wfs.Truth, delays value.Word) { w.opaque(g, truth, delays, at, next) }); none {
		w.stop(w.step(builtinStep, wfs.False, g, at), err, next)
	}
}

// opaque goes on from a solution of a built-in, of whose work only the delays are known.
func (w *walk) opaque(g value.Word, truth wfs.Truth, delays value.Word, at site, next func()) {
	if name, _ := w.callable(g); name.Name == "undefined" {
		delays = value.Nil
	}
	w.with(w.step(builtinStep, truth, g, at), func() { w.delayed(delays, site{depth: at.depth + 1}, next) })
}

// delayed runs next with a step for each undefined literal that a built-in has run.
func (w *walk) delayed(delays value.Word, at site, next func()) {
	before := len(w.steps)
	literals, _ := w.Items(nil, w.Thaw(delays, new([]value.Word)))
	for _, literal := range slices.Backward(literals) {
		name, args := w.callable(literal)
		s := w.step(builtinStep, wfs.Undefined, literal, at)
		if name == (term.Indicator{Name: "tnot", Arity: 1}) {
			s = w.negationStep(wfs.Undefined, literal, args[0], nil, at)
		} else if name != (term.Indicator{Name: "undefined"}) {
			s.kind, s.key = callStep, w.whether(literal, nil, wfs.Undefined)
		}
		w.steps = append(w.steps, s)
	}
	next()
	w.steps = w.steps[:before]
}
