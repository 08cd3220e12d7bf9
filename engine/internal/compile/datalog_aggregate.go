package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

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
	renamed := make([]term.Term, len(terms))
	for i, t := range terms {
		renamed[i] = substitute(t, fresh)
	}
	return renamed
}

// substitute returns a term with other terms in place of some of its variables.
func substitute(t term.Term, values map[term.Term]term.Term) term.Term {
	leaf := func(t term.Term) term.Term {
		if v, isVar := t.(*term.Var); isVar && values[v] != nil {
			return values[v]
		}
		return t
	}
	return term.Fold(t, leaf, func(compound *term.Compound, args []term.Term) term.Term {
		return &term.Compound{Name: compound.Name, Args: slices.Clone(args), Pos: compound.Pos}
	})
}
