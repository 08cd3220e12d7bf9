package plan

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// aggregate optimises the goal of an Aggregate.
func (o *optimizer) aggregate(planned *compoundPlan, start estimate) {
	n := planned.node
	a := n.Aggregation
	live := a.inputs()
	use := Sequence
	countsRows := a.Operations == nil || slices.ContainsFunc(a.Operations, func(op rule.Operation) bool { return op.Kind.CountsRepeats() })
	switch {
	case n.Datalog:
		use = Set
		if countsRows {
			live = live.Union(a.over)
		}
	case a.Operations != nil && !slices.ContainsFunc(a.Operations, func(op rule.Operation) bool { return op.Kind != rule.Count }):
		use = Bag
	}
	if a.distinct {
		live = live.Union(a.over)
		if use == Bag {
			use = Set
		}
	}
	written := n.Inner
	var end estimate
	n.Inner, end = o.body(written, start, live, use)
	if ordered, cost, ok := o.scanInOrder(a, written, start, live, use); ok && cost <= 3*end.cost {
		n.Inner = ordered
		end.cost = min(end.cost, rangeCost+cost*limitOf(a)/max(end.rows, 1))
	}
	if a.Limit == nil && !n.Inner.Any(func(inner *Node) bool { return inner.Op == Cut }) {
		n.Inner = o.prejoin(n.Inner, use)
	}
	if (n.Datalog && countsRows || a.distinct) && mayRepeat(n.Inner, a.over.Union(start.bound)) {
		distinct := newNode(Distinct, a.over.Terms()...)
		distinct.Datalog = true
		distinct.Rows = end.rows
		n.Inner = append(n.Inner, distinct)
	}

	planned.cost = end.cost + 2*end.rows + tableCost
	planned.fanOut = end.rows
	if a.Operations != nil {
		groups := 1.0
		for _, key := range a.Keys {
			if !start.bound.HasAll(key) {
				groups *= end.domainOf(key)
			}
		}
		planned.fanOut = min(groups, max(end.rows, 1))
	} else if a.Limit != nil {
		planned.fanOut = min(end.rows, limitOf(a))
	}
}

func limitOf(a *Aggregation) float64 {
	const guess = 100
	if a.Limit.IsNatural() && a.Offset == nil {
		return float64(a.Limit.Word.Int())
	}
	return guess
}

// scanInOrder plans the goal of a limit so that it starts with a Scan in the order of the
// first sort key. Such a plan stops as soon as no later row can be among the first.
func (o *optimizer) scanInOrder(a *Aggregation, goal Body, start estimate, live rule.VarSet, use Use) (_ Body, cost float64, ok bool) {
	if a.Limit == nil || len(a.Order) == 0 || o.KeepOrder || start.bound.HasAll(a.Order[0].Term) {
		return nil, 0, false
	}
	key := a.Order[0]
	isKey := func(t rule.Term) bool { return t.Word == key.Term.Word }
	at := slices.IndexFunc(goal, func(n *Node) bool {
		return n.Op == Scan && n.Goal.Facts == nil && slices.ContainsFunc(n.Args, isKey)
	})
	if at < 0 || slices.ContainsFunc(goal[:at], func(n *Node) bool { return o.placementOf(n, use) == barrier }) {
		return nil, 0, false
	}
	rest := slices.Concat(goal[:at], goal[at+1:])
	if slices.ContainsFunc(goal[at].Args, func(t rule.Term) bool { return t.IsVar() && start.bound.Has(t.Var()) }) {
		return nil, 0, false // a lookup by that key is better than any order
	}
	scan := goal[at].clone()
	scan.Range = rangeOf(scan, slices.IndexFunc(scan.Args, isKey), rest, start.bound)
	scan.Range.ForLimit = true
	scan.Range.Descending = key.Descending
	scan.placement = barrier
	body, end := o.body(prepend(scan, rest), start, live, use)
	return body, end.cost, true
}

// mayRepeat reports whether two solutions of an ordered Body can agree on some variables.
func mayRepeat(body Body, over rule.VarSet) bool {
	for _, n := range body {
		switch {
		case n.Op == Union || n.Op == Scan && n.Goal.Facts != nil:
			return true
		case n.Op == Intersect:
			if mayRepeat(n.Branches[0], over) {
				return true
			}
		case n.Op == If:
			if !n.First && mayRepeat(n.Inner, over) || slices.ContainsFunc(n.Branches, func(b Body) bool { return !b.Fails() && mayRepeat(b, over) }) {
				return true
			}
		case n.isAtom() || n.Op == Between || n.Op == Solve || n.Op == Aggregate && len(n.Aggregation.Keys) > 0:
			if !n.Vars.Within(over) {
				return true
			}
		case n.Op == Equal && n.Vars.Intersects(over), n.Op == Is && n.Needs.Within(over):
			over = over.Union(n.Vars) // equal solutions have equal values of these too
		}
	}
	return false
}
