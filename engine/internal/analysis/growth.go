package analysis

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// MakesNewValues reports whether the recursion that a predicate is part of calculates values or
// builds terms, itself or through helpers, so that its calls or answers may have no end. The
// answer only chooses advice, so it need not be exact.
func MakesNewValues(p *rule.Predicate) (found bool) {
	todo := slices.Clone(p.Members)
	seen := map[*rule.Predicate]bool{}
	hasStruct := func(args []rule.Term) bool { return slices.ContainsFunc(args, rule.Term.IsStruct) }
	for len(todo) > 0 && !found {
		next := todo[0]
		todo = todo[1:]
		for _, clause := range next.Clauses {
			found = found || hasStruct(clause.Head)
			clause.Body.Walk(func(g *rule.Goal) {
				switch callee := g.Predicate; {
				case g.Kind == rule.Unify || callee != nil && callee.Component == p.Component:
					found = found || hasStruct(g.Args)
				case g.Kind != rule.Call || seen[callee]:
				case callee.Origin != rule.User:
					found = found || !callee.Is(rule.PureTest|rule.Disequality|rule.Terminates)
				case callee.Members == nil:
					seen[callee] = true
					todo = append(todo, callee)
				}
			})
		}
	}
	return found
}

// StartsWithRecursion reports whether some clause of a predicate begins with a recursive call.
// Without a table, a search for all its answers would never end.
func StartsWithRecursion(p *rule.Predicate) bool {
	return slices.ContainsFunc(p.Clauses, func(clause *rule.Clause) bool {
		first := clause.Body
		for first.Kind == rule.And && len(first.Goals) > 0 {
			first = first.Goals[0]
		}
		return first.Kind == rule.Call && first.Predicate.Component == p.Component
	})
}
