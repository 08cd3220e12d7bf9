package explain

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/wfs"
)

// premise takes a step from one of parent's attempts (paths through its clauses), and returns the
// step's outcome (its answer or failure) if that must be justified together with parent. This is
// needed to rule out a circular justification, or to compare the sizes of proofs. Otherwise premise
// returns nil, and the step's outcome gets a search of its own if the tree comes to show it.
func (e *Explainer) premise(parent *outcome, goal *step) *outcome {
	child := goal.outcome
	switch {
	case child == nil || goal.kind == aggregateStep || goal.displayOnly:
		return nil
	case goal.kind == negationStep && goal.truth == wfs.Undefined:
		return nil // An undefined answer may depend on itself through a negation.
	case parent.truth == wfs.False && goal.truth != wfs.False:
		return nil // A failure depends only on false steps.
	case goal.kind == negationStep || goal.truth == wfs.False:
		// Only a loop through negation can make such a step circular.
		if mayLeadBack(parent, child) && possiblyUnstratified(child.owner) {
			return child
		}
		return nil
	case child.call.isCompound() || !e.mayNotReturn(child.owner):
		return child
	case mayLeadBack(parent, child) && child.owner.Reach&(rule.ReachesTable|rule.ReachesUnknown) != 0:
		// An untabled recursion is costly to expand, and can be circular only by way of a table.
		return child
	}
	return nil
}

// eachPremise visits the premises of some attempts of parent, once for each step that has one.
func (e *Explainer) eachPremise(parent *outcome, attempts []attempt, visit func(*outcome)) {
	for i := range attempts {
		for j := range attempts[i].steps {
			if premise := e.premise(parent, &attempts[i].steps[j]); premise != nil {
				visit(premise)
			}
		}
	}
}

// mayLeadBack reports whether child, which parent depends on, may in turn depend on parent.
// It judges by the call graph of their predicates.
func mayLeadBack(parent, child *outcome) bool {
	caller, callee := parent.owner, child.owner
	if caller == nil || callee == nil {
		return false
	}
	return caller.Component == callee.Component || callsUnknownGoals(caller) || callsUnknownGoals(callee)
}

// possiblyUnstratified reports whether a predicate may be in a loop through negation. predicate may be nil.
func possiblyUnstratified(predicate *rule.Predicate) bool {
	if predicate == nil {
		return false
	}
	return callsUnknownGoals(predicate) || !predicate.Monotone && predicate.Reach&rule.ReachesTable != 0
}

// callsUnknownGoals reports whether a predicate may call goals that the call graph does not show.
func callsUnknownGoals(predicate *rule.Predicate) bool {
	return predicate.Reach&rule.ReachesUnknown != 0 || predicate.Meta != nil
}
