package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// symbolKind says how much the planner knows of a term. planner.unify relies on the order.
type symbolKind uint8

const (
	free      symbolKind = iota // an unbound variable
	register                    // a ground term that is known when the plan runs
	constant                    // a ground term that is known during planning
	structure                   // a compound whose arguments are symbols
)

// symbol stands for a term during planning.
type symbol struct {
	kind     symbolKind
	register int
	word     value.Word // the constant, or the structure's functor
	args     []*symbol
	binding  *symbol // what a free variable is bound to on the branch being planned, or nil
}

// freeSymbols returns new, unbound variables.
func freeSymbols(count int) []*symbol {
	symbols := make([]*symbol, count)
	for i := range symbols {
		symbols[i] = &symbol{}
	}
	return symbols
}

// symbols converts terms of a clause to symbols, with the variables of one instance.
func (p *planner) symbols(terms []rule.Term, instance *clauseInstance) []*symbol {
	symbols := make([]*symbol, len(terms))
	for i, term := range terms {
		switch {
		case term.IsVar():
			symbols[i] = instance.vars[term.Var()]
		case !term.IsStruct() || p.spend(len(term.Args)):
			symbols[i] = &symbol{kind: constant, word: term.Word}
		default:
			symbols[i] = &symbol{kind: structure, word: term.Word, args: p.symbols(term.Args, instance)}
		}
	}
	return symbols
}

// resolve follows bindings until it reaches a symbol that is not a bound variable.
func (s *symbol) resolve() *symbol {
	for s.binding != nil {
		s = s.binding
	}
	return s
}

// anyVariable reports whether found is true of any free variable in s. Symbols may share
// subterms, so visited, which may be nil, keeps a structure from being searched twice.
func (s *symbol) anyVariable(found func(*symbol) bool, visited map[*symbol]bool) bool {
	s = s.resolve()
	if s.kind != structure || visited[s] {
		return s.kind == free && found(s)
	}
	if visited == nil {
		visited = map[*symbol]bool{}
	}
	visited[s] = true
	return slices.ContainsFunc(s.args, func(arg *symbol) bool { return arg.anyVariable(found, visited) })
}

func (s *symbol) ground() bool { return !s.anyVariable(func(*symbol) bool { return true }, nil) }

func allGround(symbols []*symbol) bool {
	return !slices.ContainsFunc(symbols, func(s *symbol) bool { return !s.ground() })
}
