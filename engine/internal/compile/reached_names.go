package compile

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// ReachedNames returns, sorted, the names of all the predicates that a goal with the given Basis can
// call, apart from through call/N. Only a change to a predicate of one of these names can change the
// goal's answers, and that includes defining it or creating its relation.
func ReachedNames(basis *rule.Basis) []term.Atom {
	names := map[term.Atom]bool{}
	seen := map[*rule.Basis]bool{nil: true, basis: true}
	for todo := []*rule.Basis{basis}; len(todo) > 0; todo = todo[1:] {
		for _, callee := range todo[0].Callees {
			names[callee.Name] = true
			if callee.Origin != rule.Library && !seen[callee.Basis] {
				seen[callee.Basis] = true
				todo = append(todo, callee.Basis)
			}
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// Defines returns the predicates that a program has clauses or declarations for.
func (s *Source) Defines() map[term.Indicator]bool {
	defined := map[term.Indicator]bool{}
	for _, clause := range s.clauses {
		defined[clause.name] = true
	}
	for _, declared := range s.declarations {
		defined[declared.name] = true
	}
	return defined
}
