package analysis

import (
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// IsSettled reports whether a call from a predicate's rules is sure to find the callee's
// tables complete, and their answers all true.
func IsSettled(callee, caller *rule.Predicate) bool {
	inOneLoop := callee.Component != 0 && callee.Component == caller.Component
	return !inOneLoop && callee.Reach&(rule.ReachesUndefined|rule.ReachesUnknown) == 0
}

// IsSettledGoal reports whether IsSettled holds for every call inside a goal.
func IsSettledGoal(g *rule.Goal, caller *rule.Predicate) bool {
	settled := true
	g.Walk(func(inner *rule.Goal) {
		isCall := inner.Kind == rule.Call || inner.Kind == rule.NafTabled
		settled = settled && inner.Kind != rule.Meta && (!isCall || IsSettled(inner.Predicate, caller))
	})
	return settled
}

type calculatesKey struct{}

// Calculates reports whether a Datalog predicate that is not recursive, or such a predicate
// that it calls, has arithmetic or a library call. Those can raise an error.
func Calculates(p *rule.Predicate) bool {
	return rule.Memo(p, calculatesKey{}, func() (found bool) {
		var visit func(g *rule.Goal)
		visit = func(g *rule.Goal) {
			switch {
			case found || g.Kind == rule.Aggregate: // an aggregate is worth a table of its own
			case g.Kind == rule.Call && g.Predicate.Datalog:
				found = g.Predicate.Members == nil && Calculates(g.Predicate)
			case g.Kind == rule.Call:
				found = g.Predicate.Is(rule.Comparison) || !g.Predicate.Is(rule.PureTest|rule.Disequality)
			default:
				for _, inner := range g.Goals {
					visit(inner)
				}
			}
		}
		for _, clause := range p.Clauses {
			visit(clause.Body)
		}
		return found
	})
}

// HasItsInputs reports whether a Prolog predicate seems able to run with the given arguments
// bound: its answers are then ground, and no built-in directly in its clauses lacks an input.
// The answer only orders calls, so it need not be exact.
func HasItsInputs(p *rule.Predicate, given rows.Columns) bool {
	if all := rows.All(p.Arity); p.Origin == rule.Missing || p.Origin == rule.Builtin || GroundAfter(p, given)&all != all {
		return given&all == all
	}
	for _, clause := range p.Clauses {
		var bound rule.VarSet
		for i, arg := range clause.Head {
			if given.Has(i) {
				bound.AddAll(arg)
			}
		}
		lacksInput := false
		clause.Body.Walk(func(g *rule.Goal) {
			lacksInput = lacksInput || g.Kind == rule.Call && !CanCall(g.Predicate, BoundColumns(g.Args, bound))
			bound.AddAll(g.Args...)
		})
		if lacksInput {
			return false
		}
	}
	return true
}
