package compile

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// The body of a Datalog clause has only these kinds of goal: And, Or, Unify, Call, Lookup,
// Conditional and Aggregate. It is compiled in two steps. This file translates the source.
// Once the callees are known, datalog_scope.go decides what each variable is to each construct.

func (c *clauseCompiler) datalogGoal(t term.Term) *rule.Goal {
	c.depth++
	defer func() { c.depth-- }()
	c.chargeNode(t)
	name, args, ok := term.Callable(t)
	if _, isVar := t.(*term.Var); isVar {
		c.refuse(t, fault.Permission, "a goal of a Datalog rule cannot be the variable %s; %s", syntax.Brief(t), moveToProlog)
	} else if !ok {
		c.refuse(t, fault.Type, "%s stands where a goal must be", syntax.Brief(t))
	}
	indicator := term.Indicator{Name: name, Arity: len(args)}
	if _, isControl := Control(indicator); isControl {
		return c.datalogControl(t, name, args)
	}
	callee := c.unit.resolve(indicator)
	call := &rule.Goal{Kind: rule.Call, Predicate: callee, Source: t}
	switch {
	case callee.Origin != rule.Builtin && callee.Origin != rule.Library:
	case callee.Meta != nil:
		return c.datalogAggregate(t, callee, args)
	case callee.Is(rule.Constraint):
		c.refuseOrdered(t, "use is/2 and comparisons, which wait for their inputs")
	case orderedBuiltins[indicator] != "":
		c.refuseOrdered(t, orderedBuiltins[indicator])
	case callee.Is(rule.Comparison):
		call.Args = []rule.Term{c.expression(args[0]), c.expression(args[1])}
		return call
	case indicator.String() == "is/2":
		call.Args = []rule.Term{c.term(args[0]), c.expression(args[1])}
		return call
	case rule.DatalogForms[indicator].Kind == rule.Writer:
		args = slices.Concat([]term.Term{c.writtenText(t, args[0])}, args[1:])
	}
	call.Predicate = callee.ForDatalog()
	call.Args = c.terms(args)
	return call
}

// writtenText returns the Text of the destination atom(Text) of a goal such as format/3.
func (c *clauseCompiler) writtenText(goal, destination term.Term) term.Term {
	name, args, _ := term.Callable(destination)
	if len(args) != 1 || name != "atom" && name != "string" {
		c.refuse(goal, fault.Permission, "in Datalog, %s can only write to atom(Text) or string(Text), which gives the text in Text", syntax.Brief(goal))
	}
	return args[0]
}

// expression compiles arithmetic. It keeps ground parts as compounds, so that each function
// is applied by Datalog's rules.
func (c *clauseCompiler) expression(t term.Term) rule.Term {
	return term.Fold(t, c.leaf, func(compound *term.Compound, args []rule.Term) rule.Term {
		c.chargeNode(compound)
		if _, ok := arith.Lookup(string(compound.Name), len(args)); !ok {
			c.refuse(compound, fault.Type, "%s is not an arithmetic function", term.Indicator{Name: compound.Name, Arity: len(args)})
		}
		return rule.Struct(value.NewFunctor(c.atomic(compound.Name), len(args)), slices.Clone(args))
	})
}

func (c *clauseCompiler) datalogControl(t term.Term, name term.Atom, args []term.Term) *rule.Goal {
	const yes, no = term.Atom("true"), term.Atom("fail")
	conditional := func(construct rule.Construct, condition, then, otherwise term.Term) *rule.Goal {
		g := rule.NewConditional(construct, nil, c.datalogGoal(condition), c.datalogGoal(then), c.datalogGoal(otherwise))
		g.Source = condition
		return g
	}
	switch name {
	case "true":
		return rule.Sequence()
	case "fail", "false":
		return rule.Either()
	case "!":
		c.refuseOrdered(t, "use if_(Condition, Then, Else), or a negation in the other rule")
	case "catch":
		c.refuse(t, fault.Permission, "Datalog has no catch/3; reject the rows that would raise the error with another goal, or %s", moveToProlog)
	case "=":
		return c.datalogUnify(t, args[0], args[1])
	case ",":
		var goals []*rule.Goal
		for ok := true; ok; args, ok = term.Match(t, ",", 2) {
			goals = append(goals, c.datalogGoal(args[0]))
			t = args[1]
		}
		return rule.Sequence(append(goals, c.datalogGoal(t))...)
	case ";":
		if arrow, parts, _ := term.Callable(args[0]); isArrow(args[0]) {
			return conditional(map[term.Atom]rule.Construct{"->": rule.Arrow, "*->": rule.SoftArrow}[arrow], parts[0], parts[1], args[1])
		}
		or := rule.Either(c.datalogGoal(args[0]), c.datalogGoal(args[1]))
		or.Source = t
		return or
	case "->":
		return conditional(rule.Arrow, args[0], args[1], no)
	case "*->":
		return rule.Sequence(c.datalogGoal(args[0]), c.datalogGoal(args[1]))
	case "if_":
		return conditional(rule.If, args[0], args[1], args[2])
	case "once":
		return conditional(rule.Arrow, args[0], yes, no)
	case "ignore":
		return conditional(rule.Arrow, args[0], yes, yes)
	case "forall":
		counterexample := &term.Compound{Name: ",", Args: []term.Term{args[0], term.New(`\+`, args[1])}, Pos: posOf(t)}
		return conditional(rule.Not, counterexample, no, yes)
	case "call":
		closure, given, ok := term.Callable(args[0])
		if !ok || len(args) == 1 {
			return c.datalogGoal(args[0])
		}
		return c.datalogGoal(&term.Compound{Name: closure, Args: slices.Concat(given, args[1:]), Pos: posOf(t)})
	}
	return conditional(rule.Not, args[0], no, yes)
}

// datalogUnify takes two compounds apart, so that each pair of arguments can wait for a
// value by itself.
func (c *clauseCompiler) datalogUnify(source, left, right term.Term) *rule.Goal {
	a, leftIsCompound := left.(*term.Compound)
	b, rightIsCompound := right.(*term.Compound)
	if !leftIsCompound || !rightIsCompound || term.Ground(a) || term.Ground(b) {
		return &rule.Goal{Kind: rule.Unify, Args: []rule.Term{c.term(left), c.term(right)}, Source: source}
	}
	if a.Name != b.Name || len(a.Args) != len(b.Args) {
		return rule.Either()
	}
	goals := make([]*rule.Goal, len(a.Args))
	for i := range a.Args {
		goals[i] = c.datalogUnify(term.New("=", a.Args[i], b.Args[i]), a.Args[i], b.Args[i])
	}
	return rule.Sequence(goals...)
}
