package engine_test

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A substitution is an immutable list of the values of variables. The checker of
// explanations has its own unification, so that it shares only package syntax with the engine.
type substitution struct {
	variable *term.Var
	value    term.Term
	rest     *substitution
}

// deref follows the bindings of a variable, and returns any other term as it is.
func (s *substitution) deref(t term.Term) term.Term {
	for at := s; at != nil; at = at.rest {
		if t == at.variable {
			return s.deref(at.value)
		}
	}
	return t
}

func (s *substitution) apply(t term.Term) term.Term {
	return mapVariables(t, func(v *term.Var) term.Term {
		if value := s.deref(v); value != v {
			return s.apply(value)
		}
		return v
	})
}

func (s *substitution) unify(a, b term.Term) (*substitution, bool) {
	a, b = s.deref(a), s.deref(b)
	if a == b {
		return s, true
	}
	if v, ok := b.(*term.Var); ok {
		return &substitution{v, a, s}, true
	}
	if v, ok := a.(*term.Var); ok {
		return &substitution{v, b, s}, true
	}
	x, isCompound := a.(*term.Compound)
	if !isCompound {
		return s, syntax.Quoted(a) == syntax.Quoted(b)
	}
	y, ok := b.(*term.Compound)
	ok = ok && x.Name == y.Name && len(x.Args) == len(y.Args)
	for i := 0; ok && i < len(x.Args); i++ {
		s, ok = s.unify(x.Args[i], y.Args[i])
	}
	return s, ok
}

func mapVariables(t term.Term, replace func(*term.Var) term.Term) term.Term {
	return term.Fold(t, func(leaf term.Term) term.Term {
		if v, ok := leaf.(*term.Var); ok {
			return replace(v)
		}
		return leaf
	}, func(c *term.Compound, args []term.Term) term.Term { return compound(c.Name, slices.Clone(args)...) })
}

func compound(name term.Atom, args ...term.Term) term.Term {
	if len(args) == 0 {
		return name
	}
	return &term.Compound{Name: name, Args: args}
}

// variantKey returns a text that is equal for terms that differ only in the names of variables.
func variantKey(t term.Term) string {
	renamed := map[*term.Var]term.Term{}
	return syntax.Quoted(mapVariables(t, func(v *term.Var) term.Term {
		if renamed[v] == nil {
			renamed[v] = &term.Var{Name: fmt.Sprint("V", len(renamed))}
		}
		return renamed[v]
	}))
}

// isInstance reports whether special is an instance of general. The two must share no variable.
func isInstance(special, general term.Term) bool {
	s, ok := (*substitution)(nil).unify(special, general)
	return ok && variantKey(s.apply(special)) == variantKey(special)
}

// functorOf returns the name and arity of a term, as in "p/2", and its arguments.
func functorOf(t term.Term) (string, []term.Term) {
	name, args, _ := term.Callable(t)
	return fmt.Sprintf("%s/%d", string(name), len(args)), args
}

func headAndBody(clause term.Term) (head, body term.Term) {
	if functor, args := functorOf(clause); functor == ":-/2" {
		return args[0], args[1]
	}
	return clause, term.Atom("true")
}

func conjuncts(t term.Term) []term.Term {
	if functor, args := functorOf(t); functor == ",/2" {
		return append(conjuncts(args[0]), conjuncts(args[1])...)
	}
	return []term.Term{t}
}

// negated returns G if a goal means "G has no solution".
func negated(goal term.Term) (term.Term, bool) {
	switch functor, args := functorOf(goal); functor {
	case `\+/1`, "tnot/1", "not/1", "not_exists/1", "naf_tabled/1":
		return args[0], true
	case "forall/2":
		return compound(",", args[0], compound(`\+`, args[1])), true
	}
	return nil, false
}

// conditional returns the condition and the branches of an if-then-else, however it is written.
func conditional(goal term.Term) (condition, then, otherwise term.Term, ok bool) {
	switch functor, args := functorOf(goal); functor {
	case "if_/3":
		return args[0], args[1], args[2], true
	case "once/1":
		return args[0], term.Atom("true"), term.Atom("fail"), true
	case "ignore/1":
		return args[0], term.Atom("true"), term.Atom("true"), true
	case ";/2":
		if arrow, parts := functorOf(args[0]); arrow == "->/2" || arrow == "*->/2" {
			return parts[0], parts[1], args[1], true
		}
	}
	return nil, nil, nil, false
}

// unwrapCall returns the goal that a call/N runs, and any other goal as it is.
func unwrapCall(goal term.Term) term.Term {
	name, args, _ := term.Callable(goal)
	if name != "call" {
		return goal
	}
	closure, given, _ := term.Callable(args[0])
	return unwrapCall(compound(closure, slices.Concat(given, args[1:])...))
}
