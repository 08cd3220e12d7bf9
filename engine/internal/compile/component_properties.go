package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// The functions in this file each work out one property of a strongly connected component
// of the call graph, and record it in every predicate of the component.

// setReach sets Reach. The components that this one calls must have theirs already.
func setReach(component []*definition) {
	var reach rule.Reach
	for _, def := range component {
		if def.Tabled {
			reach |= rule.ReachesTable
		}
		for _, compiled := range def.Clauses {
			reach |= compiled.Body.Reach()
			if def.Datalog && callsProlog(compiled.Body) {
				reach |= rule.ReachesProlog
			}
		}
		for _, mode := range def.Modes {
			if mode.Join != nil {
				reach |= mode.Join.Clauses[0].Body.Reach()
			}
		}
	}
	for _, def := range component {
		def.Reach = reach
		if def.Meta != nil {
			def.Reach &^= rule.ReachesUnknown // Each call to a meta-predicate lists the goals that it runs.
		}
	}
}

// setMonotone sets Monotone if the recursion is free of negation, cuts, conditions and aggregation.
func setMonotone(component []*definition) {
	monotone := component[0].Reach&rule.ReachesUnknown == 0
	// positive says that no construct around goal negates, prunes or aggregates it.
	var check func(goal *rule.Goal, positive bool)
	check = func(goal *rule.Goal, positive bool) {
		if goal.Kind == rule.Call && goal.Predicate.Component == component[0].Component && !positive {
			monotone = false
		}
		for i, inner := range goal.Goals {
			isThenOrElse := goal.Kind == rule.Conditional && i > 0
			isBranch := isThenOrElse || goal.Kind == rule.And || goal.Kind == rule.Or || goal.Kind == rule.Reify
			check(inner, positive && isBranch && !inner.Cuts())
		}
	}
	for _, def := range component {
		for _, compiled := range def.clauses {
			check(compiled.clause.Body, !compiled.clause.Body.Cuts())
		}
	}
	moded := slices.ContainsFunc(component, func(def *definition) bool { return def.Modes != nil })
	tabled := slices.ContainsFunc(component, func(def *definition) bool { return def.Tabled })
	for _, def := range component {
		def.Monotone = monotone && !moded
		if !monotone && tabled && def.Members != nil {
			def.Reach |= rule.ReachesUndefined
		}
	}
}

// setNegatesLast sets NegatesLast if every recursive call is a tabled negation that ends
// its clause. The conditionals must have been lowered.
func setNegatesLast(component []*definition) {
	number := component[0].Component
	holds := component[0].Reach&rule.ReachesUnknown == 0
	// last says that no other goal of the clause runs after goal.
	var check func(goal *rule.Goal, last bool)
	check = func(goal *rule.Goal, last bool) {
		if goal.Predicate != nil && goal.Predicate.Component == number && goal.Kind != rule.Lookup {
			holds = holds && goal.Kind == rule.NafTabled && last
		}
		for i, inner := range goal.Goals {
			endsGoal := goal.Kind == rule.Or || (goal.Kind == rule.And && i == len(goal.Goals)-1)
			check(inner, last && endsGoal)
		}
	}
	for _, def := range component {
		holds = holds && def.Tabled && def.Modes == nil
		for _, compiled := range def.clauses {
			if def.Datalog {
				holds = holds && negatesLastInDatalog(compiled.clause, number)
				continue
			}
			check(compiled.clause.Body, true)
			for _, part := range compiled.auxiliaries {
				check(part.Clauses[0].Body, false)
			}
		}
	}
	for _, def := range component {
		def.NegatesLast = holds && def.Members != nil
	}
}

// setMembers gives each predicate of a recursive component the list of them all.
func setMembers(component []*definition) {
	members := make([]*rule.Predicate, len(component))
	for i, def := range component {
		members[i] = def.Predicate
		def.Members = members
	}
}

// callsProlog reports whether a Datalog goal calls a Prolog predicate that is more than facts.
func callsProlog(body *rule.Goal) (found bool) {
	body.Walk(func(g *rule.Goal) {
		found = found || g.Kind == rule.Call && !g.Predicate.Datalog && !g.Predicate.HasInputModes() && soleLookup(g.Predicate) == nil
	})
	return found
}
