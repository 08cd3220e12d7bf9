package explain

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// walk runs the clauses of one call. It follows the control constructs itself and
// leaves every other goal to the engine. Each method takes what follows its goal,
// and calls that once for each solution. It recurses only on the size of one body,
// and leaves what lies beyond a bound to the engine too.
type walk struct {
	*Explainer
	owner *rule.Predicate
	steps []pendingStep
	// unwinding is the scope whose alternatives are being given up, after a cut.
	unwinding *scope

	// failed, if set, takes each attempt that stops at a false step, and the error that stopped it.
	failed func(err error)
	// renew, if set, lets a walk that has used up its allowance on one clause try the next.
	renew func()
	// persistent goes on beyond false steps, to find every one of an attempt.
	persistent bool
	// suffices, if set, makes it bold: it stops only at a false step for which this holds.
	suffices func(pendingStep) bool
	// loose commits to no solution, since "the first" of a table may have been another.
	loose bool

	// optional says that the walk has what it needs, and goes on for another
	// allowance of goals. finite says that the engine has been all the way.
	optional, finite bool
	// untrodden says that the clause comes after the one that gave the answer, so the engine may never have run it.
	untrodden  bool
	allowance  int
	partial    bool // something was left out
	lastClause bool // no later one is tried

	// clauses is the scope of the call, and committed says that the attempt has cut it.
	clauses   *scope
	committed bool
	clause    *clause
	// instance is the list of the clause's variables, or the compound goal.
	instance value.Word
}

type scope struct{ _ byte }

// everything is the scope that ends the walk.
var everything = new(scope)

// site is where a goal stands.
type site struct {
	source term.Term
	depth  int32
	cut    *scope
}

func (s site) part(i int) site { return site{part(s.source, i), s.depth, s.cut} }
func (s site) deeper() site    { return site{s.source, s.depth + 1, s.cut} }

// run walks the clauses of a call, and passes each solution's head and truth to solved.
func (w *walk) run(key callKey, solved func(head value.Word)) {
	w.thawed(key.call, func(call value.Word) {
		w.scoped(site{source: key.source}, func(at site) {
			if w.clauses = at.cut; key.predicate == nil {
				_, parts := w.Parts(call)
				w.instance = parts[1]
				w.goal(parts[1], at, func() { solved(parts[0]) })
				return
			}
			d := w.definition(key.predicate)
			for _, c := range d.ready {
				if w.renew != nil && w.unwinding == everything && !d.cuts {
					w.renew()
				}
				if w.untrodden = w.optional && !w.finite; w.unwinding == nil && !w.lastClause {
					w.tentatively(func() { w.try(c, call, at.cut, func() { solved(call) }) })
				}
			}
		})
	})
}

func (w *walk) try(c *clause, call value.Word, cut *scope, next func()) {
	w.Meter.Tick()
	vars := make([]value.Word, len(c.vars))
	for i := range vars {
		vars[i] = w.NewVar()
	}
	if ok, _ := w.context.UnifyConstrained(call, w.Thaw(c.head, &vars), value.Nil); !ok {
		return
	}
	w.clause, w.instance = c, w.List(vars, value.Nil)
	w.goal(w.Thaw(c.body, &vars), site{source: c.Body, cut: cut}, next)
}

// attempt returns the way that the walk has come.
func (w *walk) attempt() attempt {
	a := attempt{clause: w.clause, instance: w.snapshot(w.instance), steps: w.keep(w.steps, w.owner), truth: w.truth()}
	for i, s := range w.steps {
		// A construct that was made at run time has no source by which to instantiate it later.
		if s.kind == groupStep && s.source == nil && !w.persistent && s.shown.Open() {
			a.steps[i].shown = w.snapshot(s.goal)
		}
	}
	return a
}

func (w *walk) truth() wfs.Truth {
	truth := wfs.True
	for i := range w.steps {
		if s := &w.steps[i]; !s.aside {
			truth = min(truth, s.truth)
		}
	}
	return truth
}

func (w *walk) step(kind stepKind, truth wfs.Truth, g value.Word, at site) pendingStep {
	return pendingStep{step: step{kind: kind, truth: truth, depth: at.depth, shown: w.snapshot(g), source: at.source}, goal: g}
}

// with runs next with one more step behind it.
func (w *walk) with(s pendingStep, next func()) {
	w.steps = append(w.steps, s)
	next()
	w.steps = w.steps[:len(w.steps)-1]
}

// each runs a goal on the engine. It reports whether the goal is known to have no solution.
func (w *walk) each(g value.Word, solution func(truth wfs.Truth, delays value.Word)) (none bool, err error) {
	w.spend()
	risky := !w.finite && w.mayNotEnd(g, w.mayNotReturn, 0)
	if w.unwinding != nil || risky && (w.optional || w.truth() == wfs.False && w.suffices == nil) || w.untrodden && w.mayNotEnd(g, w.mayNotComplete, 0) {
		w.partial = true
		if w.failed != nil && w.truth() == wfs.False {
			w.failed(nil)
		}
		return false, nil
	}
	none = true
	err = w.ask(g, func(truth wfs.Truth, delays value.Word) bool {
		none = false
		solution(truth, delays)
		if w.spend(); risky && w.optional {
			w.partial = true
			return false
		}
		return w.unwinding == nil
	})
	return none || err != nil, err
}

func (w *walk) spend() {
	w.Explainer.spend()
	if w.allowance--; w.work < 0 {
		w.allowance = min(w.allowance, leastAllowance)
	}
	if w.allowance < 0 && (w.optional || w.failed != nil) {
		w.unwinding, w.partial = everything, true
	}
}

// stop ends an attempt at a false step. A persistent walk goes on as if the
// step held, unless it is a lookup or a test, which can rest on nothing.
func (w *walk) stop(s pendingStep, err error, next func()) {
	switch {
	case w.failed == nil:
	case err != nil && w.truth() == wfs.False:
		w.failed(nil) // the error is of the walk's own making
	case err != nil:
		s.kind, s.key = builtinStep, claimKey{}
		w.with(s, func() { w.failed(err) })
	case !w.persistent || s.key.call.term == value.None || s.kind == aggregateStep || w.suffices != nil && w.suffices(s):
		w.with(s, func() { w.failed(nil) })
	case s.kind == callStep && s.shown.Open():
		s.instance = w.snapshot(w.instance)
		w.passOpen(s, next)
	default:
		s.instance = w.snapshot(w.instance)
		w.with(s, next)
	}
}
