package ite

import "github.com/ddbd/ddbd/internal/rule"

// Lower rewrites in place every Conditional that Reify has left in a goal. The
// Reach of every predicate must be known.
func Lower(g *rule.Goal, c Compiler) {
	for _, inner := range g.Goals {
		Lower(inner, c)
	}
	if g.Kind != rule.Conditional {
		return
	}
	lowered := lower(g, c)
	if g.Construct == rule.Tnot && len(g.Args) > 0 {
		lowered = rule.Sequence(&rule.Goal{Kind: rule.Require, Args: g.Args, Source: g.Source}, lowered)
	}
	*g = *lowered
}

func lower(g *rule.Goal, c Compiler) *rule.Goal {
	condition, then, otherwise := g.Condition(), g.Then(), g.Else()
	soft := g.Construct == rule.If || g.Construct == rule.SoftArrow
	inline := &rule.Goal{Kind: rule.Commit, Args: g.Args, Goals: g.Goals, Source: g.Source}
	if soft {
		inline.Kind = rule.SoftCommit
	}
	reach := condition.Reach()
	switch {
	case reach&(rule.ReachesTable|rule.ReachesUnknown) == 0:
		return inline
	case reach&rule.ReachesTable != 0 && then.Fails():
		// The solutions of the condition lead nowhere; only its negation counts.
		return rule.Sequence(nafTabled(g, c), otherwise)
	case reach&rule.ReachesTable != 0 && soft:
		return rule.Either(rule.Sequence(condition.Scoped(), then), rule.Sequence(nafTabled(g, c), otherwise))
	}
	// The condition must commit to one solution, or may turn out to reach no table
	// and then must run only once. So it runs in line, and the table stands by for
	// when it meets one that is incomplete.
	inline.SetTabledNegation(nafTabled(g, c))
	return inline
}

// nafTabled returns the well-founded negation of a Conditional's condition. A
// call to a tabled predicate has its table; any other goal is given one.
func nafTabled(g *rule.Goal, c Compiler) *rule.Goal {
	condition := g.Condition()
	naf := &rule.Goal{Kind: rule.NafTabled, Outer: g.Args, Source: g.Source}
	if condition.Kind == rule.Call && condition.Predicate.Tabled && condition.Predicate.Modes == nil {
		naf.Predicate, naf.Args = condition.Predicate, condition.Args
	} else {
		naf.Predicate, naf.Args = c.Table(condition, g.Source, g.Args), g.Args
	}
	return naf
}
