package ite

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// A condition of if_/3 that is not reifiable can still post constraints, for example through a
// helper predicate. Its solutions then hold only for some values, and the else-branch must run
// for the others. This is constructive negation (Chan, 1988), without its universal quantifiers.

// remainderOf returns the rule.Remainder that a Conditional needs, or nil.
func remainderOf(goal *rule.Goal, compiler Compiler) *rule.Remainder {
	if goal.Construct != rule.If || len(goal.Args) == 0 || goal.Else().Fails() {
		return nil
	}
	reach := goal.Condition().Reach()
	if reach&(rule.ReachesConstraint|rule.ReachesUnknown) == 0 {
		return nil
	}
	var finder constraintFinder
	return &rule.Remainder{
		Outside:         compiler.Builtin("$outside", rule.Term{}).Predicate,
		Labels:          reach&rule.ReachesLabelling != 0,
		OnlyConstraints: finder.onlyConstraints(goal.Condition()) && finder.found,
	}
}

// constrainNegations turns each \+ G in the condition of an if_/3 into if_(G, fail, true), if G
// can post constraints. It then holds for the values that G excludes, as a reified negation does.
func constrainNegations(condition *rule.Goal) {
	switch {
	case condition.Kind == rule.And, condition.Kind == rule.Or:
		for _, part := range condition.Goals {
			constrainNegations(part)
		}
	case condition.Kind == rule.Conditional && condition.Construct == rule.Not:
		if len(condition.Args) > 0 && condition.Condition().Reach()&rule.ReachesConstraint != 0 {
			condition.Construct = rule.If
		}
	}
}

// constraintFinder looks through helper predicates for constraints over integers.
type constraintFinder struct {
	found   bool
	checked map[*rule.Predicate]bool
}

// onlyConstraints reports whether a goal, with its helpers unfolded, has nothing but
// constraints, unifications, negations and calls without variables.
func (f *constraintFinder) onlyConstraints(goal *rule.Goal) bool {
	parts := goal.Goals
	switch goal.Kind {
	case rule.Unify, rule.And, rule.Or, rule.Scope, rule.NafTabled:
	case rule.Reify:
		f.found = f.found || goal.Test == rule.FiniteDomain
	case rule.SoftCommit:
		if goal.Remainder != nil && goal.Then().Fails() {
			// Whatever the condition is, only its negated constraints outlast it.
			f.found = true
			return f.onlyConstraints(goal.Else())
		}
		parts = []*rule.Goal{goal.Condition(), goal.Then(), goal.Else()}
	case rule.Call, rule.Lookup:
		return f.callsOnlyConstraints(goal)
	default:
		return false
	}
	return !slices.ContainsFunc(parts, func(part *rule.Goal) bool { return !f.onlyConstraints(part) })
}

func (f *constraintFinder) callsOnlyConstraints(call *rule.Goal) bool {
	// A larger tree of helpers is taken for an ordinary goal, which keeps compiling linear.
	const maxHelpers = 64
	callee := call.Predicate
	switch {
	case callee.Is(rule.Constraint), callee.Origin == rule.Library && callee.Name == constraintBit:
		f.found = true
		return true
	case callee.Is(rule.Disequality), call.Vars().Empty(), f.checked[callee]:
		return true
	case call.Kind == rule.Lookup, callee.Origin != rule.User, callee.Members != nil, callee.Modes != nil,
		len(f.checked) == maxHelpers, len(callee.Clauses) > maxHelpers:
		return false
	}
	if f.checked == nil {
		f.checked = map[*rule.Predicate]bool{}
	}
	f.checked[callee] = true
	return !slices.ContainsFunc(callee.Clauses, func(clause *rule.Clause) bool { return !f.onlyConstraints(clause.Body) })
}
