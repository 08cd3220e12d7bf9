package explain

import (
	"cmp"
	"errors"
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// refute finds the attempts of a call that is false. Of each clause it keeps those that got furthest.
func (e *Explainer) refute(c *claim) {
	kept := e.shownAttempts()
	if knotty(c.owner) {
		kept *= 100 // the search must see that each has a reason which is not circular
	}
	w := &walk{Explainer: e, owner: c.owner, persistent: c.effort > 0, allowance: e.allowance(false)}
	if c.bold {
		w.suffices = func(s pendingStep) bool {
			s.claim = e.claim(s.key, c.owner)
			return known(e.link(c, &s.step))
		}
	}
	c.expanded, c.attempts, c.omitted = true, nil, 0
	var ofClause []attempt
	trim := func() {
		slices.SortStableFunc(ofClause, func(a, b attempt) int {
			return cmp.Or(cmp.Compare(len(b.steps), len(a.steps)), e.compareAttempts(a, b))
		})
		if len(ofClause) > kept {
			c.omitted += len(ofClause) - kept
			ofClause = ofClause[:kept]
		}
	}
	add := func(note string) {
		if len(ofClause) > 0 && ofClause[0].clause != w.clause {
			trim()
			c.attempts, ofClause = append(c.attempts, ofClause...), nil
		}
		a := w.attempt()
		a.note, a.witness = note, int32(slices.IndexFunc(a.steps, func(s step) bool { return s.refutes() }))
		if ofClause = append(ofClause, a); len(ofClause) > 2*kept {
			trim()
		}
	}
	w.failed = func(err error) {
		note := ""
		if w.cutsOffClauses() {
			note = "its cut keeps the later clauses from being tried"
		}
		if thrown, ok := errors.AsType[*exception.Exception](err); ok {
			note = "here the engine would meet an error: " + thrown.Fault().Message
		}
		add(note)
	}
	cutShort := false
	w.renew = func() { w.unwinding, w.allowance, cutShort = nil, e.allowance(false), true }
	since := e.Top()
	w.run(c.callKey, func(head value.Word) {
		if w.truth() == wfs.False {
			add("")
		} else if _, ok, _ := e.context.Constraints(since, []value.Word{head}); !ok || e.context.Store.Active(0) {
			add("the constraints on its variables have no solution")
		} else {
			add("it fails for an order of solutions that could not be found again")
		}
	})
	trim()
	c.attempts, c.partial = append(c.attempts, ofClause...), cutShort || w.unwinding == everything
}

// cutsOffClauses reports whether the walk has passed a cut of its clause, and a later clause exists.
func (w *walk) cutsOffClauses() bool {
	return w.committed && w.clause != nil && w.clause.number+1 < len(w.definition(w.owner).ready)
}

// shownAttempts is how many attempts of one clause, or solutions of one aggregate, a tree shows.
func (e *Explainer) shownAttempts() int { return max(e.request.MaxNodes/100, 3) }
