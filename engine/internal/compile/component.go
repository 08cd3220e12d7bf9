package compile

import "github.com/ddbd/ddbd/internal/rule"

// These record in each predicate of a component what holds of the whole.

func setReach(component []*definition) {
	var reach rule.Reach
	for _, d := range component {
		if d.Tabled {
			reach |= rule.ReachesTable
		}
		for _, c := range d.Clauses {
			reach |= c.Body.Reach()
		}
		for _, mode := range d.Modes {
			if mode.Join != nil {
				reach |= mode.Join.Clauses[0].Body.Reach()
			}
		}
	}
	for _, d := range component {
		d.Reach = reach
		if d.Meta != nil {
			d.Reach &^= rule.ReachesUnknown // each call to it lists what it runs
		}
	}
}

// setMonotone finds whether the recursion is free of negation, commitment and aggregation.
func setMonotone(component []*definition) {
	monotone := component[0].Reach&rule.ReachesUnknown == 0
	var check func(g *rule.Goal, plain bool)
	check = func(g *rule.Goal, plain bool) {
		if g.Kind == rule.Call && g.Predicate.Component == component[0].Component && !plain {
			monotone = false
		}
		for i, inner := range g.Goals {
			isBranch := g.Kind == rule.And || g.Kind == rule.Or || g.Kind == rule.Reify || g.Kind == rule.Conditional && i > 0
			check(inner, plain && isBranch && !inner.Cuts())
		}
	}
	for _, d := range component {
		monotone = monotone && d.Modes == nil
		for _, c := range d.clauses {
			check(c.clause.Body, !c.clause.Body.Cuts())
		}
	}
	for _, d := range component {
		d.Monotone = monotone
	}
}

// setNegatesLast finds whether the recursion goes only through negations that end
// a clause. It needs the conditions lowered.
func setNegatesLast(component []*definition) {
	number := component[0].Component
	holds := component[0].Reach&rule.ReachesUnknown == 0
	var check func(g *rule.Goal, last bool)
	check = func(g *rule.Goal, last bool) {
		if g.Predicate != nil && g.Predicate.Component == number && g.Kind != rule.Lookup {
			holds = holds && g.Kind == rule.NafTabled && last
		}
		for i, inner := range g.Goals {
			check(inner, last && (g.Kind == rule.Or || g.Kind == rule.And && i == len(g.Goals)-1))
		}
	}
	for _, d := range component {
		holds = holds && d.Tabled && d.Modes == nil
		for _, c := range d.clauses {
			check(c.clause.Body, true)
			for _, part := range c.parts {
				check(part.Clauses[0].Body, false)
			}
		}
	}
	for _, d := range component {
		d.NegatesLast = holds
	}
}
