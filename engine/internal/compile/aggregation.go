package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

var operationKinds = map[term.Indicator]rule.OperationKind{
	{Name: "count"}: rule.Count, {Name: "sum", Arity: 1}: rule.Sum, {Name: "avg", Arity: 1}: rule.Average,
	{Name: "max", Arity: 1}: rule.Maximum, {Name: "min", Arity: 1}: rule.Minimum,
	{Name: "max", Arity: 2}: rule.MaxWitness, {Name: "min", Arity: 2}: rule.MinWitness,
	{Name: "count_distinct", Arity: 1}: rule.CountDistinct, {Name: "set", Arity: 1}: rule.SetOf, {Name: "bag", Arity: 1}: rule.BagOf,
}

// readTemplate sets the Operations of a template such as count or r(sum(X), max(Y)), and
// reports whether the template is one. compile compiles an argument of an operation.
func (c *clauseCompiler) readTemplate(a *rule.Aggregation, template term.Term, compile func(term.Term, bool) rule.Term) bool {
	parts := []term.Term{template}
	name, args, _ := term.Callable(template)
	if _, single := operationKinds[term.Indicator{Name: name, Arity: len(args)}]; !single && len(args) > 0 {
		parts = args
		a.Functor = value.NewFunctor(c.atomic(name), len(args))
	}
	for _, part := range parts {
		name, args, _ := term.Callable(part)
		kind, ok := operationKinds[term.Indicator{Name: name, Arity: len(args)}]
		if !ok {
			return false
		}
		operation := rule.Operation{Kind: kind}
		for i, arg := range args {
			operation.Args = append(operation.Args, compile(arg, i == 0 && kind.Calculates()))
		}
		if len(args) == 2 {
			operation.Functor = value.NewFunctor(c.atomic(name), len(args))
		}
		a.Operations = append(a.Operations, operation)
	}
	return true
}

// readOrder sets the Order from a list of asc(Key) and desc(Key), and reports whether the
// term is such a list.
func (c *clauseCompiler) readOrder(a *rule.Aggregation, list term.Term) bool {
	keys, tail := term.Items(list)
	for _, key := range keys {
		name, args, _ := term.Callable(key)
		if len(args) != 1 || name != "asc" && name != "desc" {
			return false
		}
		a.Order = append(a.Order, rule.OrderKey{Term: c.term(args[0]), Descending: name == "desc"})
	}
	return tail == term.Nil && len(keys) > 0
}

// stripQuantifiers splits Var^Var^Goal.
func stripQuantifiers(t term.Term) (quantified []term.Term, goal term.Term) {
	for {
		parts, ok := term.Match(t, "^", 2)
		if !ok {
			return quantified, t
		}
		quantified = append(quantified, parts[0])
		t = parts[1]
	}
}

// prologAggregation describes a Prolog call that the join kernel can run in place of the
// library: a count, sum, maximum or minimum, or a limit over order_by/2. For any other call
// it returns nil.
func (c *clauseCompiler) prologAggregation(call *rule.Goal, args []term.Term) *rule.Aggregation {
	if call.Predicate.Origin != rule.Library || len(call.Goals) != 1 || c.unit.level == libraryLevel {
		return nil
	}
	a := &rule.Aggregation{GoalArgument: 1, Depth: 1}
	switch name := call.Predicate.String(); name {
	case "aggregate_all/3", "aggregate/3":
		isLeftToLibrary := func(op rule.Operation) bool { return op.Kind > rule.Minimum || op.Kind == rule.Average }
		asTerm := func(t term.Term, _ bool) rule.Term { return c.term(t) }
		if !c.readTemplate(a, args[0], asTerm) || a.Functor != 0 || slices.ContainsFunc(a.Operations, isLeftToLibrary) {
			return nil
		}
		a.Result = c.term(args[2])
		if name == "aggregate/3" {
			quantified, _ := stripQuantifiers(args[1])
			a.NeedsSolution = true
			a.Quantified = c.terms(append(quantified, args[0]))
		}
		return a
	case "limit/2":
		inner := call.Goals[0]
		parts, ok := term.Match(args[1], "order_by", 2)
		if ok && inner.Kind == rule.Call && inner.Predicate.Origin == rule.Library && c.readOrder(a, parts[0]) {
			a.Limit = new(c.term(args[0]))
			a.Depth = 2
			return a
		}
	}
	return nil
}
