package engine_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/naive"
)

// A variable of a random clause. An integer one may be used in arithmetic once it is bound.
type variable struct {
	name    naive.Term
	integer bool
}

// A scope is what is known at a point in a clause. Goals are made so that their
// meaning does not depend on which variables of the head a caller has bound:
// a negation or condition sees only bound variables and new ones of its own.
type scope struct {
	bound  []variable
	wanted []variable // the variables that the enclosing conjunction still has to bind
	depth  int
	// opaque is set within a goal that is passed as a term, where tnot and -> cannot
	// know which variables occur elsewhere in the clause.
	opaque bool
}

func (s *scope) inner(wanted ...variable) *scope {
	return &scope{bound: slices.Clone(s.bound), wanted: slices.Clone(wanted), depth: s.depth + 1, opaque: s.opaque}
}

func (s *scope) bind(v variable) naive.Term {
	s.wanted = slices.DeleteFunc(s.wanted, func(w variable) bool { return w == v })
	s.bound = append(s.bound, v)
	return v.name
}

// newVariable hides the variable from a query's answer unless it is reported.
func (g *generator) newVariable(integer, reported bool) variable {
	g.variables++
	name := string(rune('A'+g.variables%26)) + strings.Repeat("x", g.variables/26)
	if !reported {
		name = "_" + name
	}
	return variable{naive.Term(name), integer}
}

// known returns a bound variable or a constant.
func (g *generator) known(bound []variable, integer bool) naive.Term {
	usable := slices.DeleteFunc(slices.Clone(bound), func(v variable) bool { return integer && !v.integer })
	if len(usable) > 0 && g.chance(80) {
		return pick(g, usable...).name
	}
	return g.constant(integer)
}

// target returns an unbound variable for a goal to bind, and counts it as bound.
func (g *generator) target(s *scope, integer bool) naive.Term {
	for _, v := range s.wanted {
		if (integer || !v.integer) && g.chance(70) {
			return s.bind(v)
		}
	}
	return s.bind(g.newVariable(integer, false))
}

func (g *generator) conjunction(s *scope, length int) naive.And {
	var goals naive.And
	for range length {
		goals = append(goals, g.goal(s))
	}
	for len(s.wanted) > 0 {
		if v := s.wanted[0]; g.chance(50) {
			goals = append(goals, g.atom(s, g.callee()))
		} else {
			goals = append(goals, g.equation(g.known(s.bound, v.integer), s.bind(v)))
		}
	}
	return goals
}

func (g *generator) goal(s *scope) naive.Goal {
	switch nests := s.depth < g.depth; {
	case g.chance(g.negationPercent):
		return g.negation(s)
	case nests && g.chance(g.controlPercent):
		return pick(g, g.disjunction, g.ifThenElse, g.ifThenElse, g.ifThenElse, g.derivedControl, g.metaCall)(s)
	case len(s.bound) > 0 && g.chance(g.builtinPercent):
		return pick(g, g.test, g.test, g.assignment)(s)
	case g.chance(3):
		return pick[naive.Goal](g, naive.And{}, naive.Or{}, naive.UndefinedGoal{})
	}
	return g.atom(s, g.callee())
}

func (g *generator) atom(s *scope, p *predicate) naive.Atom {
	g.calls++
	before := slices.Clone(s.bound)
	atom := naive.Atom{Name: p.name}
	for _, c := range p.columns {
		var arg naive.Term
		switch {
		case c.input:
			arg = g.known(before, c.integer)
		case g.chance(10):
			arg = g.constant(c.integer)
		case len(before) > 0 && g.chance(40+25*min(s.depth, 1)):
			arg = pick(g, before...).name
		case len(s.bound) > 0 && g.chance(12):
			arg = pick(g, s.bound...).name
		case g.chance(15):
			arg = naive.Anonymous
		default:
			arg = g.target(s, c.integer)
		}
		atom.Args = append(atom.Args, arg)
	}
	return atom
}

// subgoal is mostly a single call, as in programs that people write.
func (g *generator) subgoal(s *scope) naive.Goal {
	if s.depth > g.depth || g.chance(50) {
		return g.atom(s, g.loopingCallee())
	}
	return g.conjunction(s, 1+g.IntN(2))
}

func (g *generator) negation(s *scope) naive.Goal {
	if p := g.loopingCallee(); !s.opaque && p.kind != untabledHelper && g.chance(40) {
		return naive.Not{Name: "tnot", Goal: g.atom(s.inner(), p)}
	}
	return naive.Not{Name: pick(g, `\+`, `\+`, `\+`, `\+`, "not", "not_exists", "naf_tabled"), Goal: g.subgoal(s.inner())}
}

// exports picks the variables that every branch of a construct will bind.
func (g *generator) exports(s *scope) []variable {
	count := len(s.bound)
	for g.maxArity > 0 && len(s.bound) < count+2 && g.chance(45) {
		g.target(s, g.chance(g.builtinPercent))
	}
	exported := slices.Clone(s.bound[count:])
	s.bound = s.bound[:count]
	return exported
}

func (g *generator) branch(s *scope, exported []variable) naive.Goal {
	s.wanted = slices.Clone(exported)
	if len(exported) == 0 && g.chance(15) {
		return naive.Or{}
	}
	return g.conjunction(s, pick(g, 0, 1, 1, 2))
}

func (g *generator) disjunction(s *scope) naive.Goal {
	exported := g.exports(s)
	var branches naive.Or
	for range pick(g, 2, 2, 3) {
		branches = append(branches, g.branch(s.inner(), exported))
	}
	s.bound = append(s.bound, exported...)
	return branches
}

func (g *generator) ifThenElse(s *scope) naive.Goal {
	exported := g.exports(s)
	then, otherwise := s.inner(), s.inner()
	choice := naive.If{Name: pick(g, "if_", "if_", "*->", "->")}
	switch {
	case choice.Name == "->" && s.opaque:
		choice.Name = "*->"
	case g.allDeclared && g.chance(10):
		choice.Name, then.opaque, otherwise.opaque = "choose", true, true
	}
	calls, condition := g.calls, *then
	choice.Condition = g.subgoal(&condition)
	switch {
	case g.calls == calls || len(s.bound) > 0 && g.chance(g.builtinPercent):
		// A condition without a call is reified, and would constrain a variable that it binds.
		choice.Condition = g.groundTests(then)
	case choice.Name != "->":
		then.bound = condition.bound
	}
	choice.Then, choice.Else = g.branch(then, exported), g.branch(otherwise, exported)
	s.bound = append(s.bound, exported...)
	return choice
}

func (g *generator) derivedControl(s *scope) naive.Goal {
	inner := s.inner()
	first := g.subgoal(inner)
	if s.opaque || g.chance(50) {
		second := g.subgoal(inner)
		return naive.Spelled{
			Text:    fmt.Sprintf("forall(%s, %s)", first, second),
			Meaning: naive.Not{Goal: naive.And{first, naive.Not{Goal: second}}},
		}
	}
	name, otherwise := "once", naive.Goal(naive.Or{})
	if g.chance(30) {
		name, otherwise = "ignore", naive.And{}
	}
	return naive.Spelled{
		Text:    fmt.Sprintf("%s(%s)", name, first),
		Meaning: naive.If{Condition: first, Then: naive.And{}, Else: otherwise},
	}
}

// metaPredicates hide a call from automatic tabling, so only programs that declare their tables use them.
const metaPredicates = `holds(G) :- call(G).
holds(G, X) :- call(G, X).
unless(G) :- \+ G.
choose(C, T, E) :- if_(C, T, E).
`

func (g *generator) metaCall(s *scope) naive.Goal {
	caller := "call"
	if g.allDeclared && g.chance(50) {
		caller = "holds"
	}
	if p := g.callee(); len(p.columns) > 0 && g.chance(50) {
		atom := g.atom(s, p)
		split := len(atom.Args) - 1
		if caller == "call" && g.chance(50) {
			split = 0
		}
		closure := naive.Term(naive.Atom{Name: p.name, Args: atom.Args[:split]}.String())
		call := naive.Atom{Name: caller, Args: append([]naive.Term{closure}, atom.Args[split:]...)}
		return naive.Spelled{Text: call.String(), Meaning: atom}
	}
	inner := s.inner()
	inner.opaque = true
	goal := g.subgoal(inner)
	if g.allDeclared && g.chance(25) {
		return naive.Not{Name: "unless", Goal: goal}
	}
	s.bound = inner.bound
	if g.allDeclared && g.chance(30) {
		held := g.newVariable(false, false).name
		return naive.Spelled{Text: fmt.Sprintf("(%s = (%s), %s(%s))", held, goal, caller, held), Meaning: goal}
	}
	return naive.Spelled{Text: fmt.Sprintf("%s(%s)", caller, goal), Meaning: goal}
}

func (g *generator) test(s *scope) naive.Goal {
	integer := g.chance(50) && slices.ContainsFunc(s.bound, func(v variable) bool { return v.integer })
	operator := pick(g, "=", "==", `\=`, `\=`, `\==`)
	if integer {
		operator = pick(g, "<", "=<", ">", ">=", "=:=", `=\=`)
	}
	return naive.Test{Left: g.known(s.bound, integer), Operator: operator, Right: g.known(s.bound, integer)}
}

func (g *generator) groundTests(s *scope) naive.Goal {
	switch g.IntN(8) {
	case 0:
		return naive.And{g.groundTests(s), g.test(s)}
	case 1:
		return naive.Or{g.test(s), g.groundTests(s)}
	case 2:
		return naive.Not{Name: `\+`, Goal: g.groundTests(s)}
	}
	return g.test(s)
}

func (g *generator) equation(a, b naive.Term) naive.Goal {
	if g.chance(70) {
		a, b = b, a
	}
	return naive.Test{Left: a, Operator: "=", Right: b}
}

// assignment keeps integers within the universe, so that recursion through it ends.
func (g *generator) assignment(s *scope) naive.Goal {
	left, right := g.known(s.bound, true), g.known(s.bound, true)
	switch g.IntN(3) {
	case 0:
		return g.equation(g.known(s.bound, false), g.target(s, false))
	case 1:
		return naive.And{
			naive.Test{Left: left, Operator: "<", Right: naive.Term(strconv.Itoa(g.integers - 1))},
			naive.Is{Result: g.target(s, true), Left: left, Operator: "+", Right: "1"},
		}
	}
	return naive.Is{Result: g.target(s, true), Left: left, Operator: pick(g, "+", "-", "*"), Right: right, Modulus: g.integers}
}
