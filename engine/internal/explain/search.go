package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/wfs"
)

// verdict is what the search has made of a claim.
type verdict struct {
	search, number int32 // the last search that visited it, and its place in that
	depth          int32
	// solved says that it has a well-founded justification, whose size is cost. If it
	// is not false, chosen is the attempt. settled says that these stay as they are.
	solved, settled bool
	// frontier says that the search stopped before it looked at the claim.
	frontier bool
	// provisional says that it is settled on the strength of a frontier, for one tree alone.
	provisional bool
	chosen      int32
	cost        float64
}

// The costs of a claim that the search has not looked at: the least it can have, and more than any other.
const (
	hopefulCost = 2
	direCost    = 1e12
)

// knotty reports whether a predicate may be in a loop through negation.
func knotty(p *rule.Predicate) bool {
	return p != nil && (callsAnything(p) || !p.Monotone && p.Reach&rule.ReachesTable != 0)
}

func callsAnything(p *rule.Predicate) bool {
	return p != nil && (p.Reach&rule.ReachesUnknown != 0 || p.Meta != nil)
}

// leadsBack reports whether a claim that another rests on may in turn rest on that.
func leadsBack(user, used *claim) bool {
	from, to := user.owner, used.owner
	return from != nil && to != nil && (from.Component == to.Component || callsAnything(from) || callsAnything(to))
}

// link returns the claim of a step if that is justified together with the claim
// that has the step: because it may lead back there, or to compare the sizes of proofs.
func (e *Explainer) link(c *claim, s *step) *claim {
	if s.claim == nil || s.kind == aggregateStep || s.aside || s.kind == negationStep && s.truth == wfs.Undefined ||
		c.truth == wfs.False && s.truth != wfs.False {
		return nil
	}
	to := s.claim.owner
	if s.kind == negationStep || s.truth == wfs.False {
		if leadsBack(c, s.claim) && knotty(to) {
			return s.claim
		}
	} else if s.claim.predicate == nil || !e.mayNotReturn(to) || leadsBack(c, s.claim) && to.Reach&(rule.ReachesTable|rule.ReachesUnknown) != 0 {
		return s.claim
	}
	return nil
}

func (e *Explainer) eachLink(c *claim, attempts []attempt, visit func(*claim)) {
	for i := range attempts {
		for j := range attempts[i].steps {
			if linked := e.link(c, &attempts[i].steps[j]); linked != nil {
				visit(linked)
			}
		}
	}
}

// justify settles a claim, of which so many levels and nodes can be shown. It looks at ever more
// of the claims behind it, nearest first, until the best justification needs no other.
func (e *Explainer) justify(root *claim, levels, nodes int) {
	if root.settled {
		return
	}
	least := e.leastWork(nodes)
	for width := 16; ; width *= 2 {
		visited, inner, hasChoice := e.explore(root, width, least)
		e.solve(visited, hopefulCost)
		spent := e.work < least
		if !root.solved && !spent && e.deepen(visited[:inner]) {
			width = max(width/2, 1)
			continue
		}
		chosen, complete := e.justification(root)
		forced := !hasChoice && inner < len(visited) && (int(visited[inner].depth) > levels || inner > nodes)
		if !complete && spent && hasChoice {
			e.gaveUp = true
			e.solve(visited, direCost)
			chosen, complete = e.justification(root)
		}
		if complete || forced || spent || !slices.ContainsFunc(chosen, func(c *claim) bool { return c.frontier }) {
			for _, c := range chosen {
				c.settled, c.provisional = true, !complete
			}
			if !complete {
				e.provisional = append(e.provisional, chosen...)
			}
			return
		}
	}
}

// explore expands up to width claims, breadth first, while more work is left than least. It returns
// the claims that it met: first the inner ones, then the frontier. Settled ones are left out.
func (e *Explainer) explore(root *claim, width, least int) (visited []*claim, inner int, hasChoice bool) {
	e.searches++
	visit := func(c *claim, depth int32) {
		if e.Meter.Tick(); !c.settled && c.search != e.searches {
			c.verdict = verdict{search: e.searches, number: int32(len(visited)), depth: depth, frontier: true}
			visited = append(visited, c)
		}
	}
	visit(root, 0)
	for ; inner < len(visited) && inner < width; inner++ {
		c := visited[inner]
		if !c.expanded && e.work < least && inner > 0 {
			break
		}
		e.expand(c)
		c.frontier, hasChoice = false, hasChoice || c.truth != wfs.False && len(c.attempts) > 1
		e.eachLink(c, c.attempts, func(linked *claim) { visit(linked, c.depth+1) })
	}
	e.work -= len(visited) / 4
	return visited, inner, hasChoice
}

// justification returns the unsettled claims that the solution of root uses, and whether they are enough.
func (e *Explainer) justification(root *claim) (chosen []*claim, complete bool) {
	e.searches++
	root.search, chosen, complete = e.searches, []*claim{root}, true
	visit := func(c *claim) {
		if c == nil || c.search == e.searches {
			return
		}
		if c.search = e.searches; !c.settled {
			chosen = append(chosen, c)
		}
		complete = complete && !c.provisional
	}
	for i := 0; i < len(chosen); i++ {
		switch c := chosen[i]; {
		case c.frontier:
			complete = false
		case c.truth != wfs.False:
			e.eachLink(c, c.attempts[c.chosen:][:min(len(c.attempts), 1)], visit)
		default:
			for _, a := range c.attempts {
				if a.witness >= 0 {
					visit(e.link(c, &a.steps[a.witness]))
				}
			}
		}
	}
	return chosen, complete
}

// unsettle forgets the justifications that were good enough only for the tree at hand.
func (e *Explainer) unsettle() {
	for _, c := range e.provisional {
		c.verdict = verdict{}
	}
	e.provisional = e.provisional[:0]
}
