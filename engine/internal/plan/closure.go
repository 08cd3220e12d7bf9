package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// linearizeClosure rewrites a doubly recursive transitive closure,
//
//	path(X, Y) :- path(X, Z), path(Z, Y).
//
// so that one of its calls reads only the other clauses of the predicate. The answers are
// the same, but each is derived once for each edge, and not once for each node on the way.
// The call that stays recursive is the one that the pattern binds. X, Y and Z may each be
// several columns, and further columns may be the same in all three atoms.
//
// It returns the new clauses, or nil if the predicate is not such a closure.
func linearizeClosure(pool *value.Pool, pattern eval.CallPattern) []*rule.Clause {
	p := pattern.Predicate
	if len(p.Members) != 1 || !p.Tabled {
		return nil
	}
	exits := slices.DeleteFunc(slices.Clone(p.Clauses), func(c *rule.Clause) bool { return callsItself(c, p) })
	if len(exits) != len(p.Clauses)-1 {
		return nil
	}
	recursive := p.Clauses[slices.IndexFunc(p.Clauses, func(c *rule.Clause) bool { return callsItself(c, p) })]
	goals := recursive.Body.Goals
	isSelfCall := func(g *rule.Goal) bool { return g.Kind == rule.Call && g.Predicate == p }
	if recursive.Body.Kind != rule.And || len(goals) != 2 || !isSelfCall(goals[0]) || !isSelfCall(goals[1]) {
		return nil
	}
	kept, replaced := goals[0], goals[1]
	keptEnd, replacedEnd, ok := closureEnds(recursive.Head, kept.Args, replaced.Args)
	properties := PropertiesOf(pool, p)
	if !ok || !properties.Total && (!p.Datalog || !properties.Relation) {
		return nil
	}
	if key := pattern.GroundColumns(); key&keptEnd == 0 && key&replacedEnd != 0 {
		kept, replaced = replaced, kept
	}
	step := *replaced
	step.Predicate = &rule.Predicate{
		Indicator: p.Indicator, Origin: rule.Anonymous, Owner: p, Clauses: exits, Datalog: p.Datalog,
	}
	if len(exits) > maxUnfoldedGoals/4 || countGoals(exits) > maxUnfoldedGoals/2 {
		return nil // too large to be unfolded for certain
	}
	linear := *recursive
	linear.Body = rule.Sequence(kept, &step)
	return append(slices.Clip(exits), &linear)
}

func callsItself(clause *rule.Clause, p *rule.Predicate) (found bool) {
	clause.Body.Walk(func(g *rule.Goal) { found = found || g.Kind != rule.Lookup && g.Predicate == p })
	return found
}

func countGoals(clauses []*rule.Clause) (count int) {
	for _, clause := range clauses {
		clause.Body.Walk(func(*rule.Goal) { count++ })
	}
	return count
}

// closureEnds checks that head is the composition of two atoms. It returns the columns
// that the head takes from the first atom alone, and those from the second alone.
func closureEnds(head, first, second []rule.Term) (fromFirst, fromSecond rows.Columns, ok bool) {
	var seen rule.VarSet
	isNew := func(t rule.Term) bool {
		isNew := t.IsVar() && !seen.Has(t.Var())
		seen.AddAll(t)
		return isNew
	}
	var firstMiddle, secondMiddle []value.Word
	for column, t := range head {
		inFirst, inSecond := first[column].Word == t.Word, second[column].Word == t.Word
		switch {
		case !isNew(t) || !inFirst && !inSecond:
			return 0, 0, false
		case !inSecond:
			fromFirst = fromFirst.With(column)
			secondMiddle = append(secondMiddle, second[column].Word)
		case !inFirst:
			fromSecond = fromSecond.With(column)
			firstMiddle = append(firstMiddle, first[column].Word)
		}
	}
	for _, w := range firstMiddle {
		if !isNew(rule.Term{Word: w}) {
			return 0, 0, false
		}
	}
	return fromFirst, fromSecond, len(firstMiddle) > 0 && slices.Equal(firstMiddle, secondMiddle)
}
