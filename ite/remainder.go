package ite

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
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
	// inHelper says that the current goal is in a helper, and is not part of a condition there.
	inHelper bool
}

// restrictions are the constraints that are never written to calculate a value.
var restrictions = []term.Atom{`#\=`, "#<", "#=<", "#>", "#>=", "in", "ins", "all_different", "all_distinct"}

// onlyConstraints reports whether a goal, with its helpers unfolded, has nothing but
// constraints, unifications and negations. Its helpers may also have calls without variables, but
// must only restrict their arguments. One that can calculate a value, with = or #=, may be called for that.
func (f *constraintFinder) onlyConstraints(goal *rule.Goal) bool {
	switch goal.Kind {
	case rule.Unify:
		return !f.inHelper || goal.Source == nil // Reify's own unifications set only truth values
	case rule.And, rule.Or, rule.Scope, rule.NafTabled:
	case rule.Reify:
		f.found = f.found || goal.Test == rule.FiniteDomain
	case rule.SoftCommit:
		if goal.Remainder != nil && goal.Then().Fails() {
			// Whatever the condition is, only its negated constraints outlast it.
			f.found = true
			return f.onlyConstraints(goal.Else())
		}
		return f.onlyConstraintsAt(goal.Condition(), false) && f.onlyConstraints(goal.Then()) && f.onlyConstraints(goal.Else())
	case rule.Call, rule.Lookup:
		return f.callsOnlyConstraints(goal)
	default:
		return false
	}
	return !slices.ContainsFunc(goal.Goals, func(part *rule.Goal) bool { return !f.onlyConstraints(part) })
}

func (f *constraintFinder) onlyConstraintsAt(goal *rule.Goal, inHelper bool) bool {
	defer func(before bool) { f.inHelper = before }(f.inHelper)
	f.inHelper = inHelper
	return f.onlyConstraints(goal)
}

func (f *constraintFinder) callsOnlyConstraints(call *rule.Goal) bool {
	// A larger tree of helpers is taken for an ordinary goal, which keeps compiling linear.
	const maxHelpers = 64
	callee := call.Predicate
	switch {
	case callee.Is(rule.Constraint), callee.Origin == rule.Library && callee.Name == constraintBit:
		f.found = true
		return !f.inHelper || callee.Name == constraintBit || slices.Contains(restrictions, callee.Name)
	case callee.Is(rule.Disequality), f.inHelper && call.Vars().Empty(), call.Kind == rule.Call && f.checked[callee]:
		return true
	case call.Kind == rule.Lookup, callee.Origin != rule.User, callee.Members != nil, callee.Modes != nil,
		len(f.checked) == maxHelpers, len(callee.Clauses) > maxHelpers:
		return false
	}
	if f.checked == nil {
		f.checked = map[*rule.Predicate]bool{}
	}
	f.checked[callee] = true
	return !slices.ContainsFunc(callee.Clauses, func(clause *rule.Clause) bool {
		return !areDistinctVariables(clause.Head) || !f.onlyConstraintsAt(clause.Body, true)
	})
}

func areDistinctVariables(terms []rule.Term) bool {
	var seen rule.VarSet
	for _, t := range terms {
		if !t.IsVar() || seen.Has(t.Var()) {
			return false
		}
		seen.Add(t.Var())
	}
	return true
}
