package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// The engine stops at the first proof, but a short one is found only among
// several. Going where the engine did not go is safe only through goals that end.

// finiteLibrary is the predicates of the library that end if their inner goals do.
var finiteLibrary = map[term.Atom]bool{
	"member": true, "memberchk": true, "length": true, "undefined": true, "call_tv": true, "^": true,
	"findall": true, "aggregate_all": true, "aggregate": true, "bagof": true, "setof": true,
	"distinct": true, "order_by": true, "limit": true, "offset": true, "between": true,
}

// mayNotEnd reports whether a goal may search without end. Tables are taken to be finite.
func (e *Explainer) mayNotEnd(goal value.Word, depth int) bool {
	name, args := e.callable(goal)
	if name.Arity < 0 || depth > deepestGoal || name.Name == "call" && name.Arity > 1 || e.countsForEver(name, args) {
		return true
	}
	if slices.ContainsFunc(e.goalArguments(name), func(i int) bool { return e.mayNotEnd(args[i], depth+1) }) {
		return true
	}
	p := e.Unit.Find(name)
	return p != nil && e.mayNotReturn(p, 0)
}

func (e *Explainer) countsForEver(name term.Indicator, args []value.Word) bool {
	return name == term.Indicator{Name: "between", Arity: 3} && e.Deref(args[1]).Tag() == value.TagAtom
}

func (e *Explainer) mayNotReturn(p *rule.Predicate, depth int) bool {
	const deepestHelper = 64
	switch {
	case p.Tabled || p.Origin == rule.Builtin || p.Origin == rule.Missing:
		return false
	case p.Origin == rule.Library:
		return !finiteLibrary[p.Name]
	case p.Recursive || depth == deepestHelper:
		return true
	}
	endless, known := e.endless[p]
	if known {
		return endless
	}
	for _, c := range p.Clauses {
		c.Body.Walk(func(g *rule.Goal) {
			endless = endless || g.Kind == rule.Meta || g.Kind == rule.Call && (e.mayNotReturn(g.Predicate, depth+1) ||
				g.Predicate.Name == "between" && len(g.Args) == 3 && g.Args[1].Word.Tag() == value.TagAtom)
		})
	}
	e.endless[p] = endless
	return endless
}
