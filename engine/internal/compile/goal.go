package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/ite"
)

// goal compiles a term as a goal.
func (c *clauseCompiler) goal(source term.Term) *rule.Goal {
	c.depth++
	defer func() { c.depth-- }()
	c.chargeNode(source)
	name, args, ok := term.Callable(source)
	if !ok {
		return c.runTimeGoal(source)
	}
	indicator := term.Indicator{Name: name, Arity: len(args)}
	if _, ok := controls[indicator]; ok {
		return c.control(source, name, args)
	}
	if c.unit.level == libraryLevel && indicator == (term.Indicator{Name: "$sealed", Arity: 2}) {
		return &rule.Goal{Kind: rule.Sealed, Goals: []*rule.Goal{c.goal(args[1])}, Source: args[0]}
	}
	return c.call(source, c.unit.resolve(indicator), args)
}

// runTimeGoal returns a rule.Meta, which calls goal with the extra arguments added. The goal
// is examined only when it runs.
func (c *clauseCompiler) runTimeGoal(goal term.Term, extra ...term.Term) *rule.Goal {
	// Ground compounds are not made constants here. The compiler may have built the goal
	// itself, as for forall/2, and then Source.Constants does not list it, so an older
	// snapshot may have no word for it.
	built := term.Fold(goal, c.leaf, func(compound *term.Compound, args []rule.Term) rule.Term {
		c.chargeNode(compound)
		return rule.Struct(value.NewFunctor(c.atomic(compound.Name), len(args)), slices.Clone(args))
	})
	return &rule.Goal{Kind: rule.Meta, Args: append([]rule.Term{built}, c.terms(extra)...), Source: goal}
}

// subgoal compiles a condition or a branch. If the term is not a valid goal, the error is
// raised only when it runs.
func (c *clauseCompiler) subgoal(source term.Term) *rule.Goal {
	if findNonGoal(source) != nil {
		return c.runTimeGoal(source)
	}
	return c.goal(source)
}

// goalArgument compiles a goal that is an argument of call/1, once/1 or the like. If the
// goal has a variable in place of a subgoal, it is compiled at run time, because by then the
// variable may be bound to a cut or an arrow, which changes the meaning of the whole.
func (c *clauseCompiler) goalArgument(source term.Term) *rule.Goal {
	known := true
	term.Walk(source, func(source term.Term) bool {
		if _, isVar := source.(*term.Var); isVar {
			known = false
		}
		return isConnective(source)
	})
	if !known {
		return c.runTimeGoal(source)
	}
	return c.subgoal(source)
}

// control compiles one of the control constructs that are listed in controls.
func (c *clauseCompiler) control(source term.Term, name term.Atom, args []term.Term) *rule.Goal {
	const succeed, fail = term.Atom("true"), term.Atom("fail")
	switch name {
	case "true":
		return rule.Sequence()
	case "fail", "false":
		return rule.Either()
	case "!":
		return &rule.Goal{Kind: rule.Cut}
	case "=":
		return &rule.Goal{Kind: rule.Unify, Args: c.terms(args), Source: source}
	case ",":
		return c.conjunction(source)
	case ";":
		return c.disjunction(args[0], args[1])
	case "->":
		return c.conditional(rule.Arrow, args[0], args[1], fail)
	case "*->":
		return rule.Sequence(opaque(c.goal(args[0])), c.goal(args[1]))
	case "if_":
		return ite.Reify(c.conditional(rule.If, args[0], args[1], args[2]), c)
	case "once":
		return c.conditionalOnArgument(rule.Arrow, args[0], succeed, fail)
	case "ignore":
		return c.conditionalOnArgument(rule.Arrow, args[0], succeed, succeed)
	case "tnot":
		return c.conditionalOnArgument(rule.Tnot, args[0], fail, succeed)
	case "forall":
		counterexample := &term.Compound{Name: ",", Args: []term.Term{args[0], term.New(`\+`, args[1])}, Pos: posOf(source)}
		return opaque(c.conditionalOnArgument(rule.Not, counterexample, fail, succeed))
	case "catch":
		return &rule.Goal{Kind: rule.Catch, Args: c.terms(args[1:2]), Goals: []*rule.Goal{c.goalArgument(args[0]), c.goalArgument(args[2])}}
	case "call":
		return c.callN(args[0], args[1:])
	}
	// The remaining constructs are \+ and its synonyms.
	return c.conditionalOnArgument(rule.Not, args[0], fail, succeed)
}

// posOf returns where a compound was written. Other terms have no position.
func posOf(source term.Term) term.Pos {
	if compound, ok := source.(*term.Compound); ok {
		return compound.Pos
	}
	return term.Pos{}
}

// opaque keeps the cuts of a goal inside it, and keeps if_/3 from reifying it.
func opaque(goal *rule.Goal) *rule.Goal {
	return &rule.Goal{Kind: rule.Scope, Goals: []*rule.Goal{goal}}
}

// conjunction compiles (A, B, ...) as one flat rule.And, without recursing on its length.
func (c *clauseCompiler) conjunction(source term.Term) *rule.Goal {
	var goals []*rule.Goal
	for {
		parts, ok := term.Match(source, ",", 2)
		if !ok {
			return rule.Sequence(append(goals, c.goal(source))...)
		}
		goals = append(goals, c.goal(parts[0]))
		source = parts[1]
	}
}

// disjunction compiles (left ; right), which is an if-then-else if left is an arrow.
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
		alternatives = append(alternatives, c.goal(parts[0]))
		right = parts[1]
	}
}

func isArrow(source term.Term) bool {
	compound, ok := source.(*term.Compound)
	return ok && len(compound.Args) == 2 && (compound.Name == "->" || compound.Name == "*->")
}

// conditional compiles an if-then-else from its three parts.
func (c *clauseCompiler) conditional(construct rule.Construct, condition, then, otherwise term.Term) *rule.Goal {
	return c.newConditional(construct, condition, c.subgoal(condition), then, otherwise)
}

// conditionalOnArgument compiles a predicate such as once/1 or \+/1 as an if-then-else whose
// condition is the predicate's argument.
func (c *clauseCompiler) conditionalOnArgument(construct rule.Construct, condition, then, otherwise term.Term) *rule.Goal {
	return c.newConditional(construct, condition, c.goalArgument(condition), then, otherwise)
}

// newConditional compiles the branches for a condition that is already compiled from source.
func (c *clauseCompiler) newConditional(construct rule.Construct, source term.Term, condition *rule.Goal, then, otherwise term.Term) *rule.Goal {
	compiled := rule.NewConditional(construct, c.shared(source), condition, c.subgoal(then), c.subgoal(otherwise))
	compiled.Source = source
	return compiled
}

// callN compiles call(closure, extra...). If the closure is known, it adds the extra
// arguments at compile time.
func (c *clauseCompiler) callN(closure term.Term, extra []term.Term) *rule.Goal {
	name, args, ok := term.Callable(closure)
	switch {
	case !ok:
		return c.runTimeGoal(closure, extra...)
	case len(extra) == 0:
		return opaque(c.goalArgument(closure))
	}
	extended := &term.Compound{Name: name, Args: slices.Concat(args, extra), Pos: posOf(closure)}
	return c.goalArgument(extended).Scoped()
}
