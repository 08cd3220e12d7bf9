package ite

import "github.com/ddbd/ddbd/internal/rule"

// Lower rewrites in place every if-then-else and negation (rule.Conditional) that Reify has
// left in a goal, into goals that can run. The Reach of every predicate, which says whether
// it can call a tabled predicate, must already be set.
func Lower(goal *rule.Goal, compiler Compiler) {
	if goal.Kind == rule.Conditional && goal.Construct == rule.If {
		constrainNegations(goal.Condition())
	}
	for _, inner := range goal.Goals {
		Lower(inner, compiler)
	}
	if goal.Kind != rule.Conditional {
		return
	}
	lowered := lower(goal, compiler)
	if goal.Construct == rule.Tnot && len(goal.Args) > 0 {
		lowered = rule.Sequence(&rule.Goal{Kind: rule.Require, Args: goal.Args, Source: goal.Source}, lowered)
	}
	*goal = *lowered
}

// lower returns the goal that implements one Conditional.
func lower(goal *rule.Goal, compiler Compiler) *rule.Goal {
	condition, then, otherwise := goal.Condition(), goal.Then(), goal.Else()
	soft := goal.Construct == rule.If || goal.Construct == rule.SoftArrow
	inline := &rule.Goal{Kind: rule.Commit, Args: goal.Args, Goals: goal.Goals, Source: goal.Source}
	if soft {
		inline.Kind = rule.SoftCommit
		inline.Remainder = remainderOf(goal, compiler)
	}
	reach := condition.Reach()
	switch {
	case reach&(rule.ReachesTable|rule.ReachesUnknown) == 0:
		return inline
	case inline.Remainder != nil:
		// Only the inline form sees all the solutions before it takes the else-branch.
	case reach&rule.ReachesTable != 0 && then.Fails():
		// The then-branch always fails, so only the negation of the condition matters.
		return rule.Sequence(nafTabled(goal, compiler), otherwise)
	case reach&rule.ReachesTable != 0 && soft:
		return rule.Either(rule.Sequence(condition.Scoped(), then), rule.Sequence(nafTabled(goal, compiler), otherwise))
	}
	// The condition must commit to one solution, or may turn out to reach no table
	// and then must run only once. So it runs inline, and its tabled negation is used
	// only if it meets an incomplete table.
	inline.SetTabledNegation(nafTabled(goal, compiler))
	return inline
}

// nafTabled returns the well-founded negation of a Conditional's condition. If the condition
// is one call to a tabled predicate that aggregates no column (has no modes), it negates
// that predicate's table. Any other condition becomes a tabled predicate of its own.
func nafTabled(goal *rule.Goal, compiler Compiler) *rule.Goal {
	condition := goal.Condition()
	naf := &rule.Goal{Kind: rule.NafTabled, Outer: goal.Args, Source: goal.Source}
	if condition.Kind == rule.Call && condition.Predicate.Tabled && condition.Predicate.Modes == nil {
		naf.Predicate = condition.Predicate
		naf.Args = condition.Args
	} else {
		naf.Predicate = compiler.Table(condition, goal.Source, goal.Args)
		naf.Args = goal.Args
	}
	return naf
}
