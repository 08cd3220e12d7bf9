package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/term"
)

// generatedNames are the atoms that the compiler may put into code although the source lacks them.
var generatedNames = []term.Term{
	term.Atom(liftedName), term.Atom("^"), term.Atom("if_"), term.Atom("="), term.Atom("true"), term.Atom("false"),
	term.Atom(","), term.Atom(`\+`), term.Atom("null"), term.Atom("undefined"),
}

// expansionNames are the atoms that the rewriting of named calls may add.
var expansionNames = []term.Term{term.Atom(Omitted), term.Atom("aggregate"), term.Atom("count"), term.Cons, term.Nil}

// Constants returns the terms that the dictionary must hold before the program
// is linked for use: every atom and number, and the ground arguments of heads and goals.
func (s *Source) Constants() []term.Term {
	var constants []term.Term
	seen := map[term.Term]bool{}
	add := func(constant term.Term) {
		integer, isInt := constant.(term.Int)
		fitsInWord := isInt && integer == term.Int(int32(integer))
		if !seen[constant] && !fitsInWord {
			seen[constant] = true
			constants = append(constants, constant)
		}
	}
	arguments := func(args []term.Term) {
		for _, arg := range args {
			visitGroundSubterms(arg, add)
		}
	}
	if s.isLibrary() {
		arguments(generatedNames)
	}
	for _, declared := range s.declarations {
		for _, mode := range declared.modes {
			if mode.join != "" {
				add(mode.join)
			}
		}
	}
	clauses := slices.Clip(s.clauses)
	for _, forbid := range s.forbids {
		clauses = append(clauses, forbid.clause)
	}
	for _, clause := range clauses {
		add(clause.name.Name)
		arguments(clause.head)
		if clause.hasNamedCall {
			arguments(expansionNames)
			clause.body = withoutNames(clause.body)
		}
		term.Walk(clause.body, func(goal term.Term) bool {
			name, args, ok := term.Callable(goal)
			if !ok {
				return false
			}
			add(name)
			if isConnective(goal) {
				return true
			}
			arguments(args)
			return false
		})
	}
	return constants
}

// visitGroundSubterms visits the maximal ground subterms of a term, and the name of each
// compound that is not ground.
func visitGroundSubterms(root term.Term, visit func(term.Term)) {
	isGround := func(leaf term.Term) bool {
		_, isVar := leaf.(*term.Var)
		return !isVar
	}
	ground := term.Fold(root, isGround, func(compound *term.Compound, args []bool) bool {
		all := true
		for _, ground := range args {
			all = all && ground
		}
		if !all {
			visit(compound.Name)
			for i, ground := range args {
				if ground {
					visit(compound.Args[i])
				}
			}
		}
		return all
	})
	if ground {
		visit(root)
	}
}
