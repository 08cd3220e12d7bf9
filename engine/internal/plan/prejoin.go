package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
)

// prejoin looks in an ordered Body for consecutive Scans that are cheaper to join with each other
// first, and then to search by all their bound variables at once. In
//
//	order(Product, Region), stock(Product, Depot), depot(Depot, Region)
//
// each order otherwise visits every depot that stocks its product, to keep the few in its region.
// The Scans must be one relation and others that have about one row for each of its rows, so that
// their join is no larger than it. prejoin replaces at most one such group.
func (o *optimizer) prejoin(body Body, use Use) Body {
	const maxNodes, maxRows, minSaving, clearGain = 4, 4 << 20, 100_000, 2
	for first := 1; first < len(body) && !o.KeepOrder; first++ {
		arriving := body[first-1].Rows
		alone := estimate{rows: 1}
		var inner Body
		nested, previous := 0.0, arriving
		for last := first; last < min(len(body), first+maxNodes); last++ {
			scans := plainScans(body[last], use)
			for _, scan := range scans {
				inner = append(inner, o.place(scan, &alone, Bag))
				nested += (lookupCost + 1) * previous
			}
			multiplies := func(n *Node) bool { return n.Matches > 1.1 && !o.Eager }
			if scans == nil || slices.ContainsFunc(inner[1:], multiplies) || alone.rows > maxRows || len(alone.bound.Terms()) > maxColumns {
				break
			}
			previous = body[last].Rows
			cost := alone.cost + tableCost*alone.rows/2 + largeLookupCost*arriving
			if len(inner) > 1 && !alone.bound.Empty() && (o.Eager || clearGain*cost < nested && nested-cost > minSaving) {
				n := newNode(Prejoin, alone.bound.Terms()...)
				n.Inner, n.Rows, n.Matches = inner, previous, previous/max(arriving, 1)
				return slices.Concat(body[:first], Body{n}, body[last+1:])
			}
		}
	}
	return body
}

// plainScans returns the Scans of stored relations that a node consists of, or nil if it has
// anything else. Where duplicates do no harm, a semi-join is as good as its Scans.
func plainScans(n *Node, use Use) Body {
	scans := Body{n}
	if use == Set && n.Op == If && n.First && len(n.Branches[0]) == 0 && n.Branches[1].Fails() && n.Vars.Within(n.Needs) {
		scans = n.Inner
	}
	isOther := func(n *Node) bool {
		return n.Op != Scan || n.Goal.Facts != nil || n.Range != nil || n.Exists || len(n.Args) == 0
	}
	if len(scans) == 0 || slices.ContainsFunc(scans, isOther) {
		return nil
	}
	return scans
}

// PrejoinForm returns the Form whose answers are the rows of one of f's Prejoins.
func (f *Form) PrejoinForm(n *Node) *Form {
	pattern := eval.CallPattern{Predicate: &rule.Predicate{Origin: rule.Anonymous}, Vars: len(n.Args)}
	return &Form{Pattern: pattern, Names: f.Names, Rules: []Body{append(slices.Clone(n.Inner), newNode(Answer, n.Args...))}}
}
