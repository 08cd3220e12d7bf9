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

// refuse ends the compilation because of a goal, by fault.Abort.
func (c *clauseCompiler) refuse(goal term.Term, code, format string, args ...any) {
	at := posOf(goal)
	if at.Line == 0 {
		at = c.source.pos
	}
	fault.Abort(errorAt(at, code, format, args...))
}

// refuseOrdered refuses a goal whose meaning depends on the order of goals or of rows.
func (c *clauseCompiler) refuseOrdered(goal term.Term, hint string) {
	c.refuse(goal, fault.Permission, "Datalog has no %s, because order means nothing there; %s", syntax.Brief(goal), hint)
}

const moveToProlog = "put it in a predicate of a Prolog program, which a Datalog rule may call"

// orderedBuiltins has a hint for each of ddbd's own predicates that Datalog refuses by name.
var orderedBuiltins = func() map[term.Indicator]string {
	hints := map[term.Indicator]string{}
	for hint, list := range map[string]string{
		"return the value as an argument, make text with format(atom(Text), ...), or ask for an explanation": `write/1 writeln/1 writeq/1 print/1 write_canonical/1
			format/1 format/2 tab/1 nl/0`,
		"every variable has a value by the time a goal uses it": `var/1 nonvar/1 ground/1 copy_term/2 term_variables/2
			=@=/2 \=@=/2 subsumes_term/2`,
		"use is/2 and comparisons, which wait for their inputs": `label/1 labeling/2 indomain/1 fd_var/1 fd_dom/2 fd_inf/2
			fd_sup/2 fd_size/2`,
		moveToProlog: `throw/1 repeat/0`,
	} {
		for name := range indicators(list) {
			hints[name] = hint
		}
	}
	return hints
}()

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

// datalogAggregate compiles a library predicate that takes a goal.
func (c *clauseCompiler) datalogAggregate(t term.Term, callee *rule.Predicate, args []term.Term) *rule.Goal {
	a := &rule.Aggregation{Result: rule.Const(value.Nil)}
	var inner term.Term
	switch name := callee.String(); name {
	case "distinct/1":
		return c.datalogGoal(args[0])
	case "call_tv/2":
		inner = args[0]
		a.TruthValue = true
		a.Result = c.term(args[1])
	case "limit/2", "offset/2", "order_by/2":
		inner = c.readSequence(a, t)
	case "aggregate_all/3", "aggregate/3", "findall/3", "bagof/3", "setof/3":
		inner = c.readTotal(a, callee.Name, args)
	default:
		c.refuse(t, fault.Permission, "Datalog cannot call %s, which takes a goal as an argument; %s", callee.Indicator, moveToProlog)
	}
	return &rule.Goal{Kind: rule.Aggregate, Predicate: callee, Aggregation: a, Goals: []*rule.Goal{c.datalogGoal(inner)}, Source: t}
}

// readSequence reads limit/2 over offset/2 over order_by/2, any of which may be missing, and
// returns the goal inside them.
func (c *clauseCompiler) readSequence(a *rule.Aggregation, t term.Term) term.Term {
	match := func(name term.Atom) ([]term.Term, bool) {
		args, ok := term.Match(t, name, 2)
		if !ok || c.unit.resolve(term.Indicator{Name: name, Arity: 2}).Origin != rule.Library {
			return nil, false
		}
		t = args[1]
		return args, true
	}
	if args, ok := match("limit"); ok {
		a.Limit = new(c.term(args[0]))
	}
	if args, ok := match("offset"); ok {
		a.Offset = new(c.term(args[0]))
	}
	if args, ok := match("order_by"); ok && !c.readOrder(a, args[0]) {
		c.refuse(args[0], fault.Domain, "order_by takes a list such as [desc(Price), asc(Name)], not %s", syntax.Brief(args[0]))
	}
	return t
}

// readTotal reads the template, the goal and the result of aggregate_all/3 or its kin, and
// returns the goal.
func (c *clauseCompiler) readTotal(a *rule.Aggregation, name term.Atom, args []term.Term) term.Term {
	quantified, goal := stripQuantifiers(args[1])
	local := term.Vars(term.List(quantified...))
	parts := renameVars(local, args[0], goal)
	template, goal := parts[0], parts[1]
	a.Result = c.term(args[2])
	a.NeedsSolution = name != "aggregate_all" && name != "findall"
	compile := func(t term.Term, isExpression bool) rule.Term {
		if isExpression {
			return c.expression(t)
		}
		return c.term(t)
	}
	switch {
	case name == "findall" || name == "bagof":
		a.Operations = []rule.Operation{{Kind: rule.ListOf, Args: []rule.Term{c.term(template)}}}
	case name == "setof":
		a.Operations = []rule.Operation{{Kind: rule.DistinctListOf, Args: []rule.Term{c.term(template)}}}
	case !c.readTemplate(a, template, compile):
		c.refuse(args[1], fault.Domain, "%s is not an aggregate; use count, sum(X), avg(X), max(X), min(X), max(X, Witness), "+
			"min(X, Witness), count_distinct(X), bag(X), set(X), or a compound of those", syntax.Brief(args[0]))
	}
	return goal
}

// renameVars returns some terms with new variables, of the same names, in place of some old ones.
func renameVars(old []*term.Var, terms ...term.Term) []term.Term {
	if len(old) == 0 {
		return terms
	}
	fresh := map[term.Term]term.Term{}
	for _, v := range old {
		fresh[v] = &term.Var{Name: v.Name}
	}
	leaf := func(t term.Term) term.Term {
		if v, isVar := t.(*term.Var); isVar && fresh[v] != nil {
			return fresh[v]
		}
		return t
	}
	renamed := make([]term.Term, len(terms))
	for i, t := range terms {
		renamed[i] = term.Fold(t, leaf, func(compound *term.Compound, args []term.Term) term.Term {
			return &term.Compound{Name: compound.Name, Args: slices.Clone(args), Pos: compound.Pos}
		})
	}
	return renamed
}
