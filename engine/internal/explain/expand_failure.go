package explain

import (
	"cmp"
	"errors"
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// expandFailure finds the attempts of a false call, which are the paths through its clauses up to
// where they fail. They replace any that target had. For each clause it keeps a bounded number: the
// attempts that got furthest.
func (e *Explainer) expandFailure(target *outcome) {
	collector := failureCollector{explainer: e, target: target, maxPerClause: e.maxShown()}
	if possiblyUnstratified(target.owner) {
		// The search must find a reason for failing that is not circular, even for attempts that
		// the tree will not show.
		collector.maxPerClause *= 100
	}
	target.expanded = true
	target.attempts = nil
	target.omitted = 0

	walk := &walker{Explainer: e, owner: target.owner, passFalseSteps: target.effort > 0, allowance: e.budget.allowance(false)}
	if target.lastResort {
		walk.isJustified = func(failed pendingStep) bool {
			failed.outcome = e.internOutcome(failed.key, target.owner)
			return isResolved(e.premise(target, &failed.step))
		}
	}
	walk.onFailure = func(err error) {
		note := ""
		if walk.cutsOffLaterClauses() {
			note = "its cut keeps the later clauses from being tried"
		}
		if thrown, ok := errors.AsType[*exception.Exception](err); ok {
			note = "here the engine would meet an error: " + thrown.Fault().Message
		}
		collector.add(walk, note)
	}
	abandonedClause := false
	walk.renewAllowance = func() {
		abandonedClause = true
		walk.unwinding = nil
		walk.allowance = e.budget.allowance(false)
	}
	heapTop := e.heap.Top()
	walk.run(target.call, func(head value.Word) {
		if walk.pathTruth() == wfs.False { // The walker went past false steps to the end of the clause.
			collector.add(walk, "")
			return
		}
		_, satisfiable, _ := e.context.Constraints(heapTop, []value.Word{head})
		if !satisfiable || e.context.Store.Active(0) {
			collector.add(walk, "the constraints on its variables have no solution")
		} else {
			collector.add(walk, "it fails for an order of solutions that could not be found again")
		}
	})
	collector.finishClause()
	target.partial = abandonedClause || walk.abandoned()
}

// failureCollector adds failed attempts to an outcome, at most maxPerClause for each clause.
type failureCollector struct {
	explainer    *Explainer
	target       *outcome
	maxPerClause int
	// current has the attempts of the clause that is being walked.
	current []attempt
}

// add records a walker's path as a failed attempt. Its first false step is the witness until the search chooses one.
func (c *failureCollector) add(walk *walker, note string) {
	if len(c.current) > 0 && c.current[0].clause != walk.clause {
		c.finishClause()
	}
	failed := walk.currentAttempt()
	failed.note = note
	failed.witness = int32(slices.IndexFunc(failed.steps, func(s step) bool { return s.canBeWitness() }))
	c.current = append(c.current, failed)
	if len(c.current) > 2*c.maxPerClause {
		c.keepLongest()
	}
}

// keepLongest sorts the attempts of the current clause, longest first, and drops those beyond the bound.
func (c *failureCollector) keepLongest() {
	slices.SortStableFunc(c.current, func(a, b attempt) int {
		return cmp.Or(cmp.Compare(len(b.steps), len(a.steps)), c.explainer.compareAttempts(a, b))
	})
	if len(c.current) > c.maxPerClause {
		c.target.omitted += len(c.current) - c.maxPerClause
		c.current = c.current[:c.maxPerClause]
	}
}

// finishClause moves the attempts of the current clause to the outcome.
func (c *failureCollector) finishClause() {
	c.keepLongest()
	c.target.attempts = append(c.target.attempts, c.current...)
	c.current = nil
}

// cutsOffLaterClauses reports whether the current path has passed a cut in a clause that is not the last.
func (w *walker) cutsOffLaterClauses() bool {
	return w.committed && w.clause != nil && w.clause.index+1 < len(w.definition(w.owner).clauses)
}

// maxShown returns how many attempts of one clause, or solutions of one aggregate, a tree shows.
func (e *Explainer) maxShown() int { return max(e.request.MaxNodes/100, 3) }
