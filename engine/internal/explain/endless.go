package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// The engine stops at the first proof, but a short one is found only among
// several. Going where the engine did not go is safe only through goals that end.

// mayNotEnd reports whether a goal may search without end. endless says so of each predicate that it calls.
func (e *Explainer) mayNotEnd(goal value.Word, endless func(*rule.Predicate) bool, depth int) bool {
	e.Meter.Tick()
	name, args := e.callable(goal)
	if name.Arity < 0 || depth > deepestGoal || name.Name == "call" && name.Arity > 1 || e.countsForEver(name, args) {
		return true
	}
	if slices.ContainsFunc(e.goalArguments(name), func(i int) bool { return e.mayNotEnd(args[i], endless, depth+1) }) {
		return true
	}
	p := e.context.Unit.Find(name)
	return p != nil && endless(p)
}

func (e *Explainer) countsForEver(name term.Indicator, args []value.Word) bool {
	switch name {
	case term.Indicator{Name: "between", Arity: 3}:
		return e.Deref(args[1]).Tag() == value.TagAtom
	case term.Indicator{Name: "length", Arity: 2}:
		return e.isPartialList(args[0]) && !e.Ground(args[1])
	case term.Indicator{Name: "member", Arity: 2}:
		return e.isPartialList(args[1])
	}
	return false
}

func (e *Explainer) isPartialList(list value.Word) bool {
	_, tail := e.Items(nil, list)
	return !e.Ground(tail)
}

// searchesInLibrary reports whether a goal of a rule calls a predicate of ddbd's own that may not end.
func searchesInLibrary(g *rule.Goal) bool {
	p := g.Predicate
	return p.Origin == rule.Library && !p.Is(rule.Terminates) ||
		p.Name == "between" && len(g.Args) == 3 && g.Args[1].Word.Tag() == value.TagAtom
}

// mayNotReturn reports whether a predicate may search without end, if the tables that it calls are finite.
func (e *Explainer) mayNotReturn(p *rule.Predicate) bool { return e.searchesWithin(p, 0) }

func (e *Explainer) searchesWithin(p *rule.Predicate, depth int) bool {
	const deepestHelper = 64
	switch {
	case p.Tabled || p.Origin == rule.Builtin || p.Origin == rule.Missing:
		return false
	case p.Origin == rule.Library:
		return !p.Is(rule.Terminates)
	case p.Recursive || depth == deepestHelper:
		return true
	}
	endless, known := e.endless[p]
	if known {
		return endless
	}
	for _, c := range p.Clauses {
		c.Body.Walk(func(g *rule.Goal) {
			endless = endless || g.Kind == rule.Meta || g.Kind == rule.Call && (searchesInLibrary(g) || e.searchesWithin(g.Predicate, depth+1))
		})
	}
	e.endless[p] = endless
	return endless
}

// mayNotComplete reports whether a predicate of the user may search without end, or fill tables without end.
func (e *Explainer) mayNotComplete(p *rule.Predicate) bool {
	if p.Origin != rule.User {
		return false
	}
	s := e.survey(p)
	return s.searches || s.recurs && s.makes
}
