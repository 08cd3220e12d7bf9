package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// survey is what a predicate may come to do, through all the rules that it reaches.
type survey struct {
	searches bool // an untabled goal that may not end
	recurs   bool // through a table
	makes    bool // a value that is in no fact or rule
	// unordered is a table or a relation, whose rows have no order of their own. orders is order_by/2.
	unordered, orders bool
}

func (e *Explainer) survey(root *rule.Predicate) survey {
	s, known := e.surveys[root]
	if known {
		return s
	}
	reached := map[*rule.Predicate]bool{root: true}
	for todo := []*rule.Predicate{root}; len(todo) > 0; todo = todo[1:] {
		p := todo[0]
		s.unordered = s.unordered || p.Tabled || p.Stored
		for _, c := range p.Clauses {
			s.makes = s.makes || slices.ContainsFunc(c.Head, rule.Term.IsStruct)
			c.Body.Walk(func(g *rule.Goal) {
				e.Meter.Tick()
				if callee := s.add(p, g); callee != nil && !reached[callee] {
					reached[callee], todo = true, append(todo, callee)
				}
			})
		}
	}
	e.surveys[root] = s
	return s
}

// add takes in a goal of a predicate, and returns the predicate that it calls if that is not ddbd's own.
func (s *survey) add(p *rule.Predicate, g *rule.Goal) *rule.Predicate {
	callee := g.Predicate
	switch {
	case g.Kind == rule.Meta:
		s.searches, s.unordered = true, true
	case callee == nil:
		s.makes = s.makes || slices.ContainsFunc(g.Args, rule.Term.IsStruct)
	case callee.Origin == rule.Builtin || callee.Origin == rule.Library:
		s.searches = s.searches || searchesInLibrary(g)
		onlyTests := callee.Is(rule.PureTest|rule.Disequality|rule.ConstraintComparison) || callee.Name == "undefined"
		s.makes = s.makes || !onlyTests
		s.orders = s.orders || callee.Name == "order_by"
	default:
		s.searches = s.searches || callee.Recursive && !callee.Tabled
		s.recurs = s.recurs || callee.Tabled && callee.Component == p.Component
		s.makes = s.makes || slices.ContainsFunc(g.Args, rule.Term.IsStruct)
		return callee
	}
	return nil
}
