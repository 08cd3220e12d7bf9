package compile

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// generatedNames are those that the compiler writes into code of its own accord.
var generatedNames = []term.Term{
	term.Atom(liftedName), term.Atom("^"), term.Atom("if_"), term.Atom("="), term.Atom("true"), term.Atom("false"),
	term.Atom(","), term.Atom(`\+`),
}

// Constants returns the terms that the dictionary must hold before the program
// is linked for use: every atom and number, and the ground arguments of heads and goals.
func (s *Source) Constants() []term.Term {
	var constants []term.Term
	seen := map[term.Term]bool{}
	add := func(t term.Term) {
		if n, small := t.(term.Int); !seen[t] && (!small || n != term.Int(int32(n))) {
			seen[t] = true
			constants = append(constants, t)
		}
	}
	arguments := func(args []term.Term) {
		for _, arg := range args {
			groundParts(arg, add)
		}
	}
	if s.isLibrary() {
		arguments(generatedNames)
	}
	for _, declared := range s.declarations {
		for _, mode := range declared.modes {
			if mode.kind == rule.Lattice {
				add(mode.join)
			}
		}
	}
	for _, c := range s.clauses {
		add(c.name.Name)
		arguments(c.head)
		term.Walk(c.body, func(goal term.Term) bool {
			name, args, ok := term.Callable(goal)
			if !ok {
				return false
			}
			add(name)
			if connective(goal) {
				return true
			}
			arguments(args)
			return false
		})
	}
	return constants
}

// groundParts visits the largest ground subterms of t, and the names of the compounds around them.
func groundParts(t term.Term, visit func(term.Term)) {
	isGround := func(t term.Term) bool {
		_, isVar := t.(*term.Var)
		return !isVar
	}
	ground := term.Fold(t, isGround, func(c *term.Compound, args []bool) bool {
		all := true
		for _, ground := range args {
			all = all && ground
		}
		if !all {
			visit(c.Name)
			for i, ground := range args {
				if ground {
					visit(c.Args[i])
				}
			}
		}
		return all
	})
	if ground {
		visit(t)
	}
}
