package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/wfs"
)

// An answer is undefined because it depends on a loop through negation, or on a built-in such as
// undefined/0. This file chooses derivations so that the tree shows a short path to that cause.

// dependency is an edge of an undefinedGraph: an undefined step in a derivation of an undefined outcome.
type dependency struct {
	from *outcome
	// to is the outcome of the step, or nil if the step is a built-in.
	to *outcome
	// attempt is the derivation of from that has the step.
	attempt  *attempt
	negative bool
}

// undefinedGraph has the undefined outcomes that a root depends on, in breadth-first order.
// The root has index 0.
type undefinedGraph struct {
	outcomes []*outcome
	indexOf  map[*outcome]int32
	// edges has the dependencies of the outcomes that have been expanded, which are a prefix of outcomes.
	edges [][]dependency
	// reachedBy has, for each outcome, the last dependency on a shortest path from the root.
	reachedBy []dependency
}

// findLoop returns the derivation to show for each outcome on a short path from an undefined root into
// a loop through negation and round it. It returns nil if no loop lies within the depth and the budget.
func (t *treeBuilder) findLoop(root *outcome) map[*outcome]*attempt {
	undefined := &undefinedGraph{
		outcomes:  []*outcome{root},
		indexOf:   map[*outcome]int32{root: 0},
		reachedBy: []dependency{{}},
	}
	floor := t.budget.floor(t.maxNodes)
	for width := initialSearchWidth; ; width *= 2 {
		for len(undefined.edges) < min(width, len(undefined.outcomes)) && t.budget.remaining >= floor {
			t.expandNext(undefined)
		}
		if path := undefined.pathRoundLoop(); path != nil {
			chosen := map[*outcome]*attempt{}
			for _, edge := range path {
				chosen[edge.from] = edge.attempt
			}
			return chosen
		}
		expanded := len(undefined.edges)
		if expanded == len(undefined.outcomes) || t.budget.remaining < floor {
			return nil
		}
		if next := undefined.outcomes[expanded]; len(undefined.pathTo(next)) > t.request.MaxDepth {
			return nil
		}
	}
}

// expandNext adds to the graph the dependencies of its first outcome that has not been expanded.
func (t *treeBuilder) expandNext(undefined *undefinedGraph) {
	from := undefined.outcomes[len(undefined.edges)]
	t.expand(from)
	t.budget.spend()
	var edges []dependency
	for _, derivation := range t.nonCircularAttempts(from) {
		for delay := range derivation.delays() {
			t.meter.Tick()
			edge := dependency{from: from, to: delay.delayedOutcome(), attempt: derivation, negative: delay.kind == negationStep}
			if _, seen := undefined.indexOf[edge.to]; !seen && edge.to != nil {
				undefined.indexOf[edge.to] = int32(len(undefined.outcomes))
				undefined.outcomes = append(undefined.outcomes, edge.to)
				undefined.reachedBy = append(undefined.reachedBy, edge)
			}
			edges = append(edges, edge)
		}
	}
	undefined.edges = append(undefined.edges, edges)
}

// nonCircularAttempts returns derivations of an undefined outcome that cannot put it in a loop of
// positive calls, whichever of their own such derivations the other outcomes use. These are the
// derivations without an undefined recursive call, and the derivation that the search chose.
func (t *treeBuilder) nonCircularAttempts(target *outcome) (attempts []*attempt) {
	isRecursive := func(a attempt) bool {
		return slices.ContainsFunc(a.steps, func(s step) bool {
			return s.kind == callStep && s.truth == wfs.Undefined && mayLeadBack(target, s.outcome)
		})
	}
	// An answer has some derivation that is not circular, so a sole derivation needs no search.
	sole := len(target.attempts) == 1 && !target.partial
	if !sole && slices.ContainsFunc(target.attempts, isRecursive) || len(target.attempts) == 0 {
		t.justify(target, t.request.MaxDepth, t.maxNodes)
	}
	for i, derivation := range target.attempts {
		chosen := !target.search.frontier && i == int(target.search.chosen)
		if sole || chosen || !isRecursive(derivation) {
			attempts = append(attempts, &target.attempts[i])
		}
	}
	return attempts
}

// pathTo returns the dependencies on a shortest path from the root to an outcome, the last one first.
func (g *undefinedGraph) pathTo(end *outcome) (path []dependency) {
	for index := g.indexOf[end]; index > 0; index = g.indexOf[g.reachedBy[index].from] {
		path = append(path, g.reachedBy[index])
	}
	return path
}

// pathRoundLoop returns the dependencies that lead from the root to the nearest negation in a
// cycle, and from there back to an outcome on that path. If an undefined built-in is nearer, it
// returns the path to the built-in. It returns nil if the graph has neither.
func (g *undefinedGraph) pathRoundLoop() []dependency {
	const maxNegationsTried = 8 // for each outcome
	components := g.components()
	for from, edges := range g.edges {
		var shortest []dependency
		tried := 0
		for _, edge := range edges {
			if edge.to == nil {
				return append(g.pathTo(edge.from), edge)
			}
			inCycle := components[from] == components[g.indexOf[edge.to]]
			if !edge.negative || !inCycle || tried == maxNegationsTried {
				continue
			}
			tried++
			path := g.closeCycle(append(g.pathTo(edge.from), edge), edge.to)
			if shortest == nil || len(path) < len(shortest) {
				shortest = path
			}
		}
		if shortest != nil {
			return shortest
		}
	}
	return nil
}

// components returns, for each outcome, a number that identifies its strongly connected component.
func (g *undefinedGraph) components() []int32 {
	var indexed graph.Graph
	indexed.Reset(len(g.outcomes))
	for from, edges := range g.edges {
		for _, edge := range edges {
			if edge.to != nil {
				indexed.AddEdge(int32(from), g.indexOf[edge.to])
			}
		}
	}
	components := make([]int32, len(g.outcomes))
	for members := range indexed.Components() {
		for _, member := range members {
			components[member] = members[0]
		}
	}
	return components
}

// closeCycle appends to a path the fewest dependencies that lead from its end back to an
// outcome on the path. The caller must know that such dependencies exist.
func (g *undefinedGraph) closeCycle(path []dependency, end *outcome) []dependency {
	onPath := map[*outcome]bool{}
	for _, edge := range path {
		onPath[edge.from] = true
	}
	reachedBy := map[*outcome]dependency{end: {}}
	queue := []*outcome{end}
	for ; !onPath[queue[0]]; queue = queue[1:] {
		index := int(g.indexOf[queue[0]])
		if index >= len(g.edges) {
			continue
		}
		for _, edge := range g.edges[index] {
			if _, seen := reachedBy[edge.to]; !seen && edge.to != nil {
				reachedBy[edge.to] = edge
				queue = append(queue, edge.to)
			}
		}
	}
	for at := queue[0]; at != end; at = reachedBy[at].from {
		path = append(path, reachedBy[at])
	}
	return path
}
