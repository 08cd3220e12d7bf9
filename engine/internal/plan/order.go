package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
)

// segment is consecutive nodes of a Body that may be reordered among themselves. It refers
// to each by its position in the written order.
type segment struct {
	optimizer  *optimizer
	nodes      Body
	placements []placement
	use        Use
	// live holds the variables that are used after the segment.
	live rule.VarSet
	// endsBody says that only an Answer, or nothing, follows the segment.
	endsBody bool
}

func (o *optimizer) newSegment(nodes Body, live rule.VarSet, use Use) *segment {
	s := &segment{optimizer: o, nodes: nodes, live: live, use: use}
	for _, n := range nodes {
		s.placements = append(s.placements, o.placementOf(n, use))
	}
	return s
}

// partialOrder is the first nodes of an order, during the search.
type partialOrder struct {
	order    []int
	placed   rule.VarSet // the same positions, as a set
	estimate estimate
}

// A Prolog rule keeps its written order unless another is this many times cheaper, and
// saves this much. Where the rule can raise an error, reordering can make the error
// vanish, so the saving must be one that a user would notice.
const (
	clearGain            = 2
	minSaving            = 8
	minSavingIfErrorsMay = 2000
)

// arrange returns the nodes of the segment in the order in which to run them.
func (s *segment) arrange(start estimate) (Body, estimate) {
	const maxSearched = 300 // more nodes than this keep their order
	searches := !s.optimizer.KeepOrder && len(s.nodes) > 1 && len(s.nodes) <= maxSearched
	isDatalog := slices.ContainsFunc(s.nodes, func(n *Node) bool { return n.Datalog })
	if isDatalog && searches {
		return s.finish(s.search(start), start)
	}
	written, writtenEnd := s.finish(s.writtenOrder(start.bound, isDatalog), start)
	if !searches {
		return written, writtenEnd
	}
	best, bestEnd := s.finish(s.search(start), start)
	saving := float64(minSaving)
	if s.nodes.Any(func(n *Node) bool { return n.mayRaise() }) || slices.Contains(s.placements, pinned) {
		saving = minSavingIfErrorsMay
	}
	writtenCost, bestCost := writtenEnd.cost-start.cost, bestEnd.cost-start.cost
	if s.optimizer.Eager || clearGain*bestCost < writtenCost && writtenCost-bestCost > saving {
		return best, bestEnd
	}
	return written, writtenEnd
}

// writtenOrder returns the order as written, in which a Datalog goal waits for its inputs.
func (s *segment) writtenOrder(bound rule.VarSet, isDatalog bool) []int {
	var p partialOrder
	p.estimate.bound = bound
	for len(p.order) < len(s.nodes) {
		next := len(p.order)
		if isDatalog {
			next = s.candidates(&p)[0]
		}
		p.order = append(p.order, next)
		p.placed.Add(next)
		p.estimate.bound = p.estimate.bound.Union(s.nodes[next].Vars)
	}
	return p.order
}

// search looks for the cheapest order. It extends the best few partial orders by one node
// at a time. For a short rule that is the dynamic programming of Selinger et al. (1979); for
// a long one it narrows to a greedy choice.
func (s *segment) search(start estimate) []int {
	width := min(max(4000/(len(s.nodes)*len(s.nodes)), 1), 40)
	first := partialOrder{estimate: start}
	s.addFilters(&first)
	var best *partialOrder
	for beam := []partialOrder{first}; len(beam) > 0; {
		var extended []partialOrder
		for _, p := range beam {
			if len(p.order) == len(s.nodes) {
				if best == nil || p.estimate.cost < best.estimate.cost {
					best = &p
				}
				continue
			}
			for _, next := range s.candidates(&p) {
				longer := partialOrder{slices.Clone(p.order), p.placed.Clone(), p.estimate}
				s.add(&longer, next)
				s.addFilters(&longer)
				extended = append(extended, longer)
			}
		}
		beam = cheapest(extended, width)
	}
	return best.order
}

// cheapest returns up to so many partial orders, no two with the same nodes.
func cheapest(orders []partialOrder, count int) (kept []partialOrder) {
	score := func(p partialOrder) float64 { return p.estimate.cost + lookupCost*p.estimate.rows }
	slices.SortStableFunc(orders, func(a, b partialOrder) int { return cmp.Compare(score(a), score(b)) })
	seen := map[string]bool{}
	for _, p := range orders {
		if key := fmt.Sprint(p.placed); !seen[key] && len(kept) < count {
			seen[key] = true
			kept = append(kept, p)
		}
	}
	return kept
}

func (s *segment) add(p *partialOrder, position int) {
	n := s.nodes[position]
	if n.Op == Scan {
		n = s.withRange(n, p.placed, p.estimate.bound)
	}
	arriving := p.estimate.rows
	isSemiJoin := s.use >= Set && n.isAtom() && !s.isUsed(n.Vars.Without(p.estimate.bound), position, p.placed)
	s.optimizer.place(n, &p.estimate, s.use)
	if isSemiJoin {
		p.estimate.rows = min(p.estimate.rows, arriving)
	}
	p.order = append(p.order, position)
	p.placed.Add(position)
}

// isUsed reports whether one of some variables is live, or occurs in a node that is neither
// placed nor the one at a given position.
func (s *segment) isUsed(vars rule.VarSet, except int, placed rule.VarSet) bool {
	return vars.Intersects(s.live) || s.isUsedInside(vars, except, placed)
}

func (s *segment) isUsedInside(vars rule.VarSet, except int, placed rule.VarSet) bool {
	for i, n := range s.nodes {
		if i != except && !placed.Has(i) && n.Vars.Intersects(vars) {
			return true
		}
	}
	return false
}

// addFilters adds the nodes that need no search: those that give at most one row, cheaply.
// One that only calculates a value for use after the segment waits until the end.
func (s *segment) addFilters(p *partialOrder) {
	for added := true; added; {
		added = false
		for _, op := range []Op{Equal, Differ, Test, Struct, Compare, Is} {
			for i, n := range s.nodes {
				if added || n.Op != op || p.placed.Has(i) || !s.mayRun(i, p) {
					continue
				}
				calculates := (op == Is || op == Struct) && !p.estimate.bound.HasAll(n.Args[0])
				if !calculates || s.isUsedInside(n.Vars.Without(p.estimate.bound), i, p.placed) || !n.Datalog && op == Is {
					s.add(p, i)
					added = true
				}
			}
		}
	}
}

// candidates returns the positions of the nodes that may come next, in the written order.
func (s *segment) candidates(p *partialOrder) []int {
	var ready []int
	earliest := last + 1
	for i := range s.nodes {
		if p.placed.Has(i) || !s.mayRun(i, p) {
			continue
		}
		wait := s.waitOf(i, p.estimate.bound)
		if wait < earliest {
			ready, earliest = nil, wait
		}
		if wait == earliest {
			ready = append(ready, i)
		}
	}
	if len(ready) == 0 {
		fault.Abort(fault.New(fault.Internal, "the planner found no order for the goals %s", s.nodes[0].Place))
	}
	if earliest == last {
		return ready[:1]
	}
	return ready
}

// waitOf returns how long a node should wait: anywhere, late or last. Of the Prolog predicates
// that a Datalog rule calls, one that is not known to work with its bound arguments goes last.
func (s *segment) waitOf(position int, bound rule.VarSet) placement {
	n, placed := s.nodes[position], s.placements[position]
	if placed >= pinned {
		return anywhere
	}
	callsProlog := placed == late && (n.Op == Solve || n.Op == Call) && !n.Predicate.Datalog
	if callsProlog && !analysis.HasItsInputs(n.Goal.Predicate, n.BoundColumns(bound)) {
		return last
	}
	return placed
}

// mayRun reports whether a node has its inputs, and whether the nodes that must precede it have run.
func (s *segment) mayRun(position int, p *partialOrder) bool {
	n, bound := s.nodes[position], p.estimate.bound
	for earlier := 0; earlier < position && !n.Datalog; earlier++ {
		// A comparison may not overtake a pinned node, which must not run after a pending error.
		mustPrecede := s.placements[position] == pinned || n.mayRaise() && s.placements[earlier] == pinned
		if mustPrecede && !p.placed.Has(earlier) {
			return false
		}
	}
	if n.Op == Call && !n.Datalog && !n.Exists && !n.Negated && s.placements[position] == anywhere {
		if s.optimizer.keepsKey(n) {
			return n.Given&^n.BoundColumns(bound) == 0
		}
		// A total relation can be called in any way, but a bound call must not become an open one.
		return n.Given == 0 || n.BoundColumns(bound) != 0
	}
	return n.isReady(bound)
}
