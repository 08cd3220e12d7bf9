// Package analysis works out properties of compiled rules without running them:
// which arguments are ground after a call, and when one call's answers can be
// taken from a more general call's table.
package analysis

import (
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// groundAfter is the key under which a predicate remembers its result for the
// arguments that are ground at the call.
type groundAfter rows.Columns

const everything = ^rows.Columns(0)

// mostPatterns bounds the calls of one predicate that an analysis tells apart. A
// wide predicate can reach exponentially many that no query would make.
const mostPatterns = 64

// GroundAfter returns the arguments that are ground in every answer to a call
// of p in which those given are.
func GroundAfter(p *rule.Predicate, given rows.Columns) rows.Columns {
	if ground, ok := rule.Recall[groundAfter, rows.Columns](p, groundAfter(given)); ok {
		return ground
	}
	a := groundness{calls: map[call]*estimate{}, patterns: map[*rule.Predicate]int{}}
	root := a.estimate(call{p, given})
	for len(a.todo) > 0 {
		a.current, a.todo = a.todo[len(a.todo)-1], a.todo[:len(a.todo)-1]
		a.refine()
	}
	for c, e := range a.calls {
		rule.Memo(c.predicate, groundAfter(c.given), func() rows.Columns { return e.ground })
	}
	// A concurrent analysis may have been first, and all callers must agree.
	return rule.Memo(p, groundAfter(given), func() rows.Columns { return root.ground })
}

type call struct {
	predicate *rule.Predicate
	given     rows.Columns
}

// estimate starts from "everything is ground" and only shrinks, which finds the
// greatest fixpoint. That is sound by induction on the length of a derivation.
type estimate struct {
	call
	ground  rows.Columns
	callers map[*estimate]bool
	queued  bool
}

type groundness struct {
	calls    map[call]*estimate
	patterns map[*rule.Predicate]int
	todo     []*estimate
	current  *estimate
}

func (a *groundness) estimate(c call) *estimate {
	e := a.calls[c]
	if e == nil {
		e = &estimate{call: c, ground: everything, callers: map[*estimate]bool{}}
		a.calls[c] = e
		a.patterns[c.predicate]++
		a.enqueue(e)
	}
	return e
}

func (a *groundness) enqueue(e *estimate) {
	if !e.queued {
		e.queued, a.todo = true, append(a.todo, e)
	}
}

func (a *groundness) refine() {
	e := a.current
	e.queued = false
	ground := e.ground
	for _, clause := range e.predicate.Clauses {
		var s state
		s.learn(clause.Head, e.given)
		if s = a.after(clause.Body, s); !s.dead {
			ground &= s.columns(clause.Head)
		}
	}
	for i, m := range e.predicate.Modes {
		if m.Join != nil && !a.ask(m.Join, rows.Columns(0).With(0).With(1)).Has(2) {
			ground &^= rows.Columns(0).With(i)
		}
	}
	if ground != e.ground {
		e.ground = ground
		for caller := range e.callers {
			a.enqueue(caller)
		}
	}
}

func (a *groundness) ask(p *rule.Predicate, given rows.Columns) rows.Columns {
	if ground, ok := rule.Recall[groundAfter, rows.Columns](p, groundAfter(given)); ok {
		return ground
	}
	if given != 0 && a.patterns[p] >= mostPatterns && a.calls[call{p, given}] == nil {
		return given | a.ask(p, 0)
	}
	e := a.estimate(call{p, given})
	e.callers[a.current] = true
	return e.ground
}
