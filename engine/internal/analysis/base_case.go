package analysis

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// isBaseCase reports whether a clause is a base case of a recursion on the given arguments of a
// call. It neither recurses nor fails outright, and each later clause is recursive or is for other
// values of those arguments.
func isBaseCase(c call, number int) bool {
	recurses := func(clause *rule.Clause) (found bool) {
		clause.Body.Walk(func(g *rule.Goal) {
			found = found || g.Kind == rule.Call && g.Predicate.Component == c.predicate.Component
		})
		return found
	}
	base := c.predicate.Clauses[number]
	if c.given == 0 || c.predicate.Origin != rule.User || recurses(base) || slices.ContainsFunc(base.Body.Goals, (*rule.Goal).Fails) {
		return false
	}
	isConstant := func(t rule.Term) bool { return !t.IsVar() && !t.IsStruct() }
	competes := func(later *rule.Clause) bool {
		for i, arg := range later.Head {
			if c.given.Has(i) && isConstant(arg) && isConstant(base.Head[i]) && arg.Word != base.Head[i].Word {
				return false
			}
		}
		return !recurses(later)
	}
	return !slices.ContainsFunc(c.predicate.Clauses[number+1:], competes)
}
