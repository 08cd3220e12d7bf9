package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// predicateSummary says what a call of a predicate may do, in its own rules or in any that it reaches.
type predicateSummary struct {
	// mayNotReturn means that it may run an untabled goal that does not terminate.
	mayNotReturn bool
	// tabledRecursion means that it may recurse through a table.
	tabledRecursion bool
	// createsValues means that it may build a value that is in no fact or rule, so a table could grow for ever.
	createsValues bool
	// readsUnordered means that it may read a table or a relation, whose rows come in an arbitrary order.
	readsUnordered bool
	// callsOrderBy means that it may sort its answers with order_by/2.
	callsOrderBy bool
}

// summarise returns the summary of a predicate, which it computes on first use.
func (e *Explainer) summarise(root *rule.Predicate) predicateSummary {
	summary, cached := e.summaries[root]
	if cached {
		return summary
	}
	reached := map[*rule.Predicate]bool{root: true}
	for queue := []*rule.Predicate{root}; len(queue) > 0; queue = queue[1:] {
		predicate := queue[0]
		summary.readsUnordered = summary.readsUnordered || predicate.Tabled || predicate.Stored
		for _, compiled := range predicate.Clauses {
			summary.addTerms(compiled.Head)
			compiled.Body.Walk(func(goal *rule.Goal) {
				e.meter.Tick()
				if callee := summary.addGoal(predicate, goal); callee != nil && !reached[callee] {
					reached[callee] = true
					queue = append(queue, callee)
				}
			})
		}
	}
	e.summaries[root] = summary
	return summary
}

// addGoal updates the summary for a goal in a clause of caller. It returns the predicate
// that the goal calls, or nil if there is none or it is a built-in or library predicate.
func (s *predicateSummary) addGoal(caller *rule.Predicate, goal *rule.Goal) *rule.Predicate {
	callee := goal.Predicate
	switch {
	case goal.Kind == rule.Meta:
		s.mayNotReturn = true
		s.readsUnordered = true
	case callee == nil:
		s.addTerms(goal.Args)
	case callee.Origin == rule.Builtin || callee.Origin == rule.Library:
		s.mayNotReturn = s.mayNotReturn || libraryCallMayNotReturn(goal)
		onlyTests := callee.Is(rule.PureTest|rule.Disequality|rule.ConstraintComparison) || callee.Name == "undefined"
		s.createsValues = s.createsValues || !onlyTests
		s.callsOrderBy = s.callsOrderBy || callee.Name == "order_by" || goal.Aggregation != nil && goal.Aggregation.Order != nil
	default:
		s.mayNotReturn = s.mayNotReturn || callee.Recursive && !callee.Tabled
		s.tabledRecursion = s.tabledRecursion || callee.Tabled && callee.Component == caller.Component
		s.addTerms(goal.Args)
		return callee
	}
	return nil
}

// addTerms updates the summary for the arguments of a head or a goal, where a structure may build a new value.
func (s *predicateSummary) addTerms(args []rule.Term) {
	s.createsValues = s.createsValues || slices.ContainsFunc(args, rule.Term.IsStruct)
}
