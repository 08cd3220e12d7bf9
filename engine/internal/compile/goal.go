package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/ite"
)

func (c *clauseCompiler) goal(t term.Term) *rule.Goal {
	c.depth++
	defer func() { c.depth-- }()
	c.weigh(t)
	name, args, ok := term.Callable(t)
	if !ok {
		return c.meta(t)
	}
	indicator := term.Indicator{Name: name, Arity: len(args)}
	if _, ok := controls[indicator]; ok {
		return c.control(t, name, args)
	}
	if c.unit.level == libraryLevel && indicator == (term.Indicator{Name: "$sealed", Arity: 2}) {
		return &rule.Goal{Kind: rule.Sealed, Goals: []*rule.Goal{c.goal(args[1])}, Source: args[0]}
	}
	return c.call(t, c.unit.resolve(indicator), args)
}

// meta returns a goal that is looked at when it runs.
func (c *clauseCompiler) meta(goal term.Term, extra ...term.Term) *rule.Goal {
	// The goal may be one that the compiler put together, as for forall/2. That is
	// not among the Constants, so an older snapshot may lack a word for it.
	built := term.Fold(goal, c.leaf, func(compound *term.Compound, args []rule.Term) rule.Term {
		c.weigh(compound)
		return rule.Struct(value.NewFunctor(c.atomic(compound.Name), len(args)), slices.Clone(args))
	})
	return &rule.Goal{Kind: rule.Meta, Args: append([]rule.Term{built}, c.terms(extra)...), Source: goal}
}

// part compiles a condition or a branch. If it is no goal, that is an error when it runs.
func (c *clauseCompiler) part(t term.Term) *rule.Goal {
	if notAGoal(t) != nil {
		return c.meta(t)
	}
	return c.goal(t)
}

// argument compiles a goal that is an argument of call/1 or its kin. A variable
// among its connectives may by then be a cut or an arrow, so such a goal has to wait.
func (c *clauseCompiler) argument(t term.Term) *rule.Goal {
	known := true
	term.Walk(t, func(t term.Term) bool {
		if _, isVar := t.(*term.Var); isVar {
			known = false
		}
		return connective(t)
	})
	if !known {
		return c.meta(t)
	}
	return c.part(t)
}

func (c *clauseCompiler) control(t term.Term, name term.Atom, args []term.Term) *rule.Goal {
	const yes, no = term.Atom("true"), term.Atom("fail")
	switch name {
	case "true":
		return rule.Sequence()
	case "fail", "false":
		return rule.Either()
	case "!":
		return &rule.Goal{Kind: rule.Cut}
	case "=":
		return &rule.Goal{Kind: rule.Unify, Args: c.terms(args), Source: t}
	case ",":
		return c.conjunction(t)
	case ";":
		return c.disjunction(args[0], args[1])
	case "->":
		return c.conditional(rule.Arrow, args[0], args[1], no)
	case "*->":
		return rule.Sequence(opaque(c.goal(args[0])), c.goal(args[1]))
	case "if_":
		return ite.Reify(c.conditional(rule.If, args[0], args[1], args[2]), c)
	case "once":
		return c.called(rule.Arrow, args[0], yes, no)
	case "ignore":
		return c.called(rule.Arrow, args[0], yes, yes)
	case "tnot":
		return c.called(rule.Tnot, args[0], no, yes)
	case "forall":
		counterexample := &term.Compound{Name: ",", Args: []term.Term{args[0], term.New(`\+`, args[1])}, Pos: posOf(t)}
		return opaque(c.called(rule.Not, counterexample, no, yes))
	case "catch":
		return &rule.Goal{Kind: rule.Catch, Args: c.terms(args[1:2]), Goals: []*rule.Goal{c.argument(args[0]), c.argument(args[2])}}
	case "call":
		return c.callN(args[0], args[1:])
	}
	return c.called(rule.Not, args[0], no, yes)
}

func posOf(t term.Term) term.Pos {
	if compound, ok := t.(*term.Compound); ok {
		return compound.Pos
	}
	return term.Pos{}
}

// opaque keeps the cuts of a goal inside it, and keeps if_/3 from reifying it.
func opaque(g *rule.Goal) *rule.Goal { return &rule.Goal{Kind: rule.Scope, Goals: []*rule.Goal{g}} }

func (c *clauseCompiler) conjunction(t term.Term) *rule.Goal {
	var goals []*rule.Goal
	for {
		parts, ok := term.Match(t, ",", 2)
		if !ok {
			return rule.Sequence(append(goals, c.goal(t))...)
		}
		goals, t = append(goals, c.goal(parts[0])), parts[1]
	}
}

func (c *clauseCompiler) disjunction(left, right term.Term) *rule.Goal {
	if parts, ok := term.Match(left, "->", 2); ok {
		return c.conditional(rule.Arrow, parts[0], parts[1], right)
	}
	if parts, ok := term.Match(left, "*->", 2); ok {
		return c.conditional(rule.SoftArrow, parts[0], parts[1], right)
	}
	alternatives := []*rule.Goal{c.goal(left)}
	for {
		parts, ok := term.Match(right, ";", 2)
		if !ok || isArrow(parts[0]) {
			return rule.Either(append(alternatives, c.goal(right))...)
		}
		alternatives, right = append(alternatives, c.goal(parts[0])), parts[1]
	}
}

func isArrow(t term.Term) bool {
	c, ok := t.(*term.Compound)
	return ok && len(c.Args) == 2 && (c.Name == "->" || c.Name == "*->")
}

func (c *clauseCompiler) conditional(construct rule.Construct, condition, then, otherwise term.Term) *rule.Goal {
	return c.branches(construct, condition, c.part(condition), then, otherwise)
}

// called is conditional for a predicate such as once/1, whose argument is the condition.
func (c *clauseCompiler) called(construct rule.Construct, condition, then, otherwise term.Term) *rule.Goal {
	return c.branches(construct, condition, c.argument(condition), then, otherwise)
}

func (c *clauseCompiler) branches(construct rule.Construct, source term.Term, condition *rule.Goal, then, otherwise term.Term) *rule.Goal {
	g := rule.NewConditional(construct, c.shared(source), condition, c.part(then), c.part(otherwise))
	g.Source = source
	return g
}

func (c *clauseCompiler) callN(closure term.Term, extra []term.Term) *rule.Goal {
	name, args, ok := term.Callable(closure)
	switch {
	case !ok:
		return c.meta(closure, extra...)
	case len(extra) == 0:
		return opaque(c.argument(closure))
	}
	return c.argument(&term.Compound{Name: name, Args: slices.Concat(args, extra), Pos: posOf(closure)}).Scoped()
}
