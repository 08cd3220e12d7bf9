package explain

import (
	"slices"

	"github.com/ddbd/ddbd/wfs"
)

// searchState is what the search for a justification knows about an outcome, which is an answer or
// a failure of a call. A justification is a reason for the outcome that is not circular. It is
// chosen among the outcome's attempts, which are paths through the clauses of the call.
type searchState struct {
	// traversal is the value of Explainer.traversal when the outcome was last visited.
	traversal int32
	// index is the outcome's position in the result of explore, and depth its distance from that call's root.
	index, depth int32
	// justified records that the outcome has a justification, whose size is cost.
	// The solver also sets it on the frontier, where it assumes that a justification exists.
	justified bool
	// final records that justify has finished with the outcome, so later searches leave it as it is.
	final bool
	// frontier records that the search reached the outcome but did not look at its attempts.
	frontier bool
	// provisional records that a final justification depends on the frontier. It holds only for the current tree.
	provisional bool
	// chosen is the index of the derivation that justifies an answer. A failure does not use it.
	chosen int32
	cost   float64
}

const (
	// initialSearchWidth is the number of outcomes that a search expands in its first round.
	initialSearchWidth = 16
	// optimisticCost is the cost that is assumed for an outcome whose attempts are not known:
	// one for its own node and one for a step.
	optimisticCost = 2
	// prohibitiveCost makes a justification lose to any that does not include this cost.
	prohibitiveCost = 1e12
)

// justify chooses a justification for root, and makes final the outcomes that it uses. maxDepth and
// maxNodes say how much of the justification the tree can show.
//
// Each round explores twice as many outcomes as the last, and solves them with an optimistic cost for
// the frontier. If the best justification then avoids the frontier, no further exploration can improve
// it. If the search stops earlier, the justification is provisional.
func (e *Explainer) justify(root *outcome, maxDepth, maxNodes int) {
	if root.search.final {
		return
	}
	floor := e.budget.floor(maxNodes)
	for width := initialSearchWidth; ; width *= 2 {
		visited, interior, hasChoice := e.explore(root, width, floor)
		e.solve(visited, optimisticCost)
		outOfWork := e.budget.remaining < floor
		if !root.search.justified && !outOfWork && e.retryUnjustified(visited[:interior]) {
			width = max(width/2, 1) // Repeat the round with the same width.
			continue
		}
		used, complete := e.justification(root)
		// Without a choice of derivations, exploring beyond what the tree can show changes nothing.
		fillsTree := !hasChoice && interior < len(visited) && (int(visited[interior].search.depth) > maxDepth || interior > maxNodes)
		if !complete && outOfWork && hasChoice {
			// Prefer a justification that is known in full to one that might be smaller.
			e.budget.searchCutOff = true
			e.solve(visited, prohibitiveCost)
			used, complete = e.justification(root)
		}
		usesFrontier := slices.ContainsFunc(used, func(o *outcome) bool { return o.search.frontier })
		if complete || fillsTree || outOfWork || !usesFrontier {
			e.makeFinal(used, !complete)
			return
		}
	}
}

// explore expands up to width outcomes breadth first from root, and stops early if the budget falls below
// floor. It returns the outcomes that it reached, except those that are final. The first interior of them
// are expanded, and the rest are the frontier. hasChoice reports whether an answer has several derivations.
func (e *Explainer) explore(root *outcome, width, floor int) (visited []*outcome, interior int, hasChoice bool) {
	e.traversal++
	visit := func(reached *outcome, depth int32) {
		e.meter.Tick()
		if !reached.search.final && reached.search.traversal != e.traversal {
			reached.search = searchState{traversal: e.traversal, index: int32(len(visited)), depth: depth, frontier: true}
			visited = append(visited, reached)
		}
	}
	visit(root, 0)
	for ; interior < len(visited) && interior < width; interior++ {
		current := visited[interior]
		if !current.expanded && e.budget.remaining < floor && interior > 0 {
			break
		}
		e.expand(current)
		current.search.frontier = false
		if current.truth != wfs.False && len(current.attempts) > 1 {
			hasChoice = true
		}
		e.eachPremise(current, current.attempts, func(premise *outcome) { visit(premise, current.search.depth+1) })
	}
	const visitsPerWork = 4
	e.budget.remaining -= len(visited) / visitsPerWork
	return visited, interior, hasChoice
}

// justification follows the solver's choices from root, and returns the outcomes that they use, except
// those that are final. complete reports whether they avoid both the frontier and provisional outcomes.
func (e *Explainer) justification(root *outcome) (used []*outcome, complete bool) {
	e.traversal++
	root.search.traversal = e.traversal
	used = []*outcome{root}
	complete = true
	visit := func(premise *outcome) {
		if premise == nil || premise.search.traversal == e.traversal {
			return
		}
		premise.search.traversal = e.traversal
		if !premise.search.final {
			used = append(used, premise)
		}
		if premise.search.provisional {
			complete = false
		}
	}
	for i := 0; i < len(used); i++ {
		current := used[i]
		switch {
		case current.search.frontier:
			complete = false
		case current.truth == wfs.False:
			for _, failed := range current.attempts {
				if failed.witness >= 0 {
					visit(e.premise(current, &failed.steps[failed.witness]))
				}
			}
		case len(current.attempts) > 0:
			chosen := current.search.chosen
			e.eachPremise(current, current.attempts[chosen:chosen+1], visit)
		}
	}
	return used, complete
}

// makeFinal fixes the justifications of outcomes: for the current tree if provisional, and otherwise for the request.
func (e *Explainer) makeFinal(outcomes []*outcome, provisional bool) {
	for _, o := range outcomes {
		o.search.final = true
		o.search.provisional = provisional
	}
	if provisional {
		e.provisional = append(e.provisional, outcomes...)
	}
}

// forgetProvisional discards the provisional justifications. It must be called after each tree,
// because the next tree may show more of the same outcomes.
func (e *Explainer) forgetProvisional() {
	for _, o := range e.provisional {
		o.search = searchState{}
	}
	e.provisional = e.provisional[:0]
}
