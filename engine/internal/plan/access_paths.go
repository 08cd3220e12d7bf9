package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/rule"
)

// finishing is the state of segment.finish.
type finishing struct {
	*segment
	waiting  []int // the positions that are not placed yet, in the chosen order
	placed   rule.VarSet
	estimate estimate
	body     Body
	// lastDeferred is the latest written position of a Prolog comparison whose error is
	// pending, or -1.
	lastDeferred int
}

// finish turns an order into nodes, and chooses how each atom is read.
func (s *segment) finish(order []int, start estimate) (Body, estimate) {
	f := finishing{segment: s, waiting: order, estimate: start, lastDeferred: -1}
	for len(f.waiting) > 0 {
		if s.optimizer.KeepOrder || !f.addSemiJoin() && !f.addIntersection() {
			f.addNext()
		}
		if f.lastDeferred >= 0 && f.hasPlacedAllBefore(f.lastDeferred, nil) {
			f.body = append(f.body, &Node{Op: Raise, Rows: f.estimate.rows})
			f.lastDeferred = -1
		}
	}
	return f.body, f.estimate
}

// take appends a node that stands for the nodes at some positions.
func (f *finishing) take(n *Node, positions ...int) {
	f.body = append(f.body, n)
	for _, position := range positions {
		f.placed.Add(position)
	}
	f.waiting = slices.DeleteFunc(slices.Clone(f.waiting), f.placed.Has)
}

// hasPlacedAllBefore reports whether every node written before a position is placed or in a group.
func (f *finishing) hasPlacedAllBefore(position int, group []int) bool {
	return !slices.ContainsFunc(f.waiting, func(other int) bool { return other < position && !slices.Contains(group, other) })
}

func (f *finishing) addNext() {
	position := f.waiting[0]
	n := f.nodes[position]
	if n.Op == Scan && !f.optimizer.KeepOrder {
		n = f.withRange(n, f.placed, f.estimate.bound)
	}
	n = f.optimizer.place(n, &f.estimate, f.use)
	if !n.Datalog && n.Op == Compare && !f.hasPlacedAllBefore(position, nil) {
		// It has overtaken goals that might have rejected the row before it could raise an error.
		n.Deferred = true
		f.lastDeferred = max(f.lastDeferred, position)
	}
	f.take(n, position)
}

// addSemiJoin looks for goals whose new variables nothing else uses, starting with the next
// node. One solution of those goals is as good as all, so they stop at the first.
func (f *finishing) addSemiJoin() bool {
	first := f.nodes[f.waiting[0]]
	bound := f.estimate.bound
	generates := (first.isAtom() || first.Op == Between || first.Op == Union) && first.Op != Delta
	if f.use < Set || !generates || first.Vars.Within(bound) || first.Range != nil {
		return false
	}
	group, hidden := f.connectedTo(first)
	if len(group) > maxSemiJoinNodes || hidden.Intersects(f.live) {
		return false
	}
	var inner Body
	for _, position := range slices.Sorted(slices.Values(group)) {
		inner = append(inner, f.nodes[position])
	}
	needs := inner.vars().Intersect(bound)
	if len(group) == 1 && first.Op == Call && !first.TruthValue && first.Free == 0 && f.placements[group[0]] == anywhere {
		call := first.clone()
		call.Exists = true
		call.Vars, call.Needs = needs, needs
		f.take(f.optimizer.place(call, &f.estimate, f.use), group...)
		return true
	}
	stopsAnyway := f.use == existence && f.endsBody && len(group) == len(f.waiting)
	if stopsAnyway || inner.Any(func(n *Node) bool { return n.Unsettled }) || !f.mayMoveUp(group) {
		return false
	}
	semiJoin := &Node{
		Op: If, First: true, Inner: inner, Branches: []Body{nil, failure()}, Vars: needs, Needs: needs,
		Datalog: first.Datalog, Place: first.Place,
	}
	f.take(f.optimizer.place(semiJoin, &f.estimate, f.use), group...)
	return true
}

// maxSemiJoinNodes keeps the time to plan a very long rule from growing with the cube of its length.
const maxSemiJoinNodes = 64

// connectedTo returns the waiting nodes that unbound variables link to a node, and those variables.
// It stops once it has more than maxSemiJoinNodes.
func (f *finishing) connectedTo(first *Node) (group []int, vars rule.VarSet) {
	vars = first.Vars.Without(f.estimate.bound)
	for count := -1; count != len(group); {
		count = len(group)
		for _, position := range f.waiting {
			if n := f.nodes[position]; n.Vars.Intersects(vars) && !slices.Contains(group, position) {
				group = append(group, position)
				vars = vars.Union(n.Vars.Without(f.estimate.bound))
			}
			if len(group) > maxSemiJoinNodes {
				return group, vars
			}
		}
	}
	return group, vars
}

// mayMoveUp reports whether a group of nodes may run together, ahead of the other waiting nodes.
func (f *finishing) mayMoveUp(group []int) bool {
	for _, position := range group {
		n := f.nodes[position]
		switch {
		case n.Datalog:
			if f.placements[position] != anywhere && len(group) != len(f.waiting) {
				return false
			}
		case n.mayRaise() || f.placements[position] != anywhere:
			if f.placements[position] == barrier || f.lastDeferred >= 0 || !f.hasPlacedAllBefore(position, group) {
				return false
			}
		}
	}
	return true
}

// addIntersection looks for a later atom that closes a cycle with the next one: it has a key
// already, and the next atom would bind the rest of it. Either atom can then supply the values
// for the other to check. Choosing the one with fewer matches, for each row, is the step that
// makes a join worst-case optimal for triangles (Ngo, Ré and Rudra, "Skew strikes back", 2013).
// We intersect two atoms at a time, not all that have a variable.
func (f *finishing) addIntersection() bool {
	const minRows, minFanOut = 64, 1.1
	bound := f.estimate.bound
	qualifies := func(position int) bool {
		n := f.nodes[position]
		isIndexed := n.Op == Scan || n.Op == Read || n.Op == Call && f.optimizer.statistics.Computed(n.Predicate) != nil
		return isIndexed && !n.Exists && !n.Negated && !n.TruthValue && f.placements[position] == anywhere &&
			n.Vars.Intersects(bound) && !n.Vars.Within(bound)
	}
	if !qualifies(f.waiting[0]) {
		return false
	}
	first := f.nodes[f.waiting[0]]
	after := bound.Union(first.Vars)
	at := slices.IndexFunc(f.waiting[1:], func(position int) bool { return qualifies(position) && f.nodes[position].Vars.Within(after) })
	if at < 0 {
		return false
	}
	second := f.nodes[f.waiting[1+at]]

	o := f.optimizer
	one, other := estimate{bound: bound, rows: 1, domains: f.estimate.domains}, estimate{bound: bound, rows: 1}
	n := &Node{Op: Intersect, Vars: first.Vars.Union(second.Vars), Datalog: first.Datalog, Branches: []Body{
		{o.place(first, &one, f.use), o.place(second, &one, f.use)},
		{o.place(second, &other, f.use), o.place(first, &other, f.use)},
	}}
	if relation := o.relationOf(n.Branches[0][0]); !o.Eager && (relation.Rows() < minRows || n.Branches[0][0].Rows < minFanOut) {
		return false
	}
	f.estimate.pass(one.cost, one.rows)
	f.estimate.bound = one.bound
	f.estimate.domains = one.domains
	n.Rows = f.estimate.rows
	f.take(n, f.waiting[0], f.waiting[1+at])
	return true
}

// withRange returns a Scan that has no key with a Range, if comparisons bound one of its columns.
func (s *segment) withRange(scan *Node, placed, bound rule.VarSet) *Node {
	const minRows = 64
	if scan.Range != nil || scan.Goal.Facts != nil || scan.BoundColumns(bound) != 0 ||
		s.optimizer.statistics.Facts(scan.Goal).Rows() < minRows && !s.optimizer.Eager {
		return scan
	}
	var comparisons Body
	for i, n := range s.nodes {
		if n.Op == Compare && !placed.Has(i) && s.placements[i] == anywhere {
			comparisons = append(comparisons, n)
		}
	}
	var best *Range
	for column := range scan.Args {
		r := rangeOf(scan, column, comparisons, bound)
		if r.Low != nil && r.High != nil || best == nil && (r.Low != nil || r.High != nil) {
			best = r
		}
	}
	if best == nil {
		return scan
	}
	scan = scan.clone()
	scan.Range = best
	return scan
}

// rangeOf returns the bounds that some nodes put on a column of a Scan.
func rangeOf(scan *Node, column int, nodes Body, bound rule.VarSet) *Range {
	r := &Range{Column: column}
	for _, n := range nodes {
		for side := 0; n.Op == Compare && n.placement == anywhere && side < 2; side++ {
			own, other := n.Args[side], &n.Args[1-side]
			if !own.IsVar() || own.Word != scan.Args[column].Word || !bound.HasAll(*other) {
				continue
			}
			// The comparison holds for this order of its sides when the column is the lesser.
			lesser := 2*side - 1
			if n.Comparison != arith.NotEqual && !n.Comparison.Holds(-lesser) {
				r.High = other
			}
			if n.Comparison != arith.NotEqual && !n.Comparison.Holds(lesser) {
				r.Low = other
			}
		}
	}
	return r
}
