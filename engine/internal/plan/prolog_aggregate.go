package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/rule"
)

// aggregate normalises a call of aggregate_all/3, aggregate/3, or limit/2 over order_by/2.
// Its goal must have only true solutions, from tables that are sure to be complete.
func (p *prologNormalizer) aggregate(g *rule.Goal, in *clauseInstance, next continuation) Body {
	source := g.Aggregation
	goal, distinct, isDistinct := p.withoutTruthValue(g, in)
	if !analysis.IsSettledGoal(goal, p.form.Pattern.Predicate) {
		return p.refuse("is an aggregate over a table that may be incomplete or have undefined answers")
	}
	mentioned := p.symbols(g.Args[:source.GoalArgument+1], in)
	p.dependsOnBinding(in, mentioned)
	kept := p.keptVariables(source, mentioned[source.GoalArgument], in)

	n := in.node(Aggregate, g)
	n.Aggregation = &Aggregation{NeedsSolution: source.NeedsSolution}
	if source.Limit != nil {
		limit := p.symbols([]rule.Term{*source.Limit}, in)[0].resolve()
		if limit.kind != constant || !limit.operand.IsNatural() {
			return p.refuse("is a limit that is not written as a number")
		}
		n.Aggregation.Limit = &limit.operand
	}
	firstInner := len(p.form.Names)
	var builds Body
	solved := false
	n.Inner = p.once(goal, in, func() {
		solved = true
		p.describeSolution(n.Aggregation, source, kept, in, &builds)
		n.Aggregation.distinct = isDistinct
		for _, s := range distinct {
			n.Aggregation.over.AddAll(p.operand(s, &builds))
		}
	})
	if !solved {
		return p.refuse("is an aggregate of a goal that always fails")
	}
	n.Inner = append(n.Inner, builds...)

	results := kept
	totals := freeSymbols(make([]string, len(source.Operations)))
	results = append(slices.Clip(results), totals...)
	return p.withArguments(results, func(operands []rule.Term, bindRest func(continuation) Body) Body {
		n.Args = operands
		p.finishConstruct(n, firstInner, operands)
		n.placement = max(n.placement, pinned)
		return prepend(n, bindRest(func() Body {
			if len(totals) == 0 {
				return next()
			}
			total := totals[0]
			if source.Functor != 0 {
				total = &symbol{kind: structure, functor: source.Functor, args: totals}
			}
			return p.unify(p.symbols([]rule.Term{source.Result}, in)[0], total, next)
		}))
	})
}

// withoutTruthValue returns the goal of an aggregate. Where that is call_tv(Goal, Truth) and every
// true solution would count, it returns Goal, and the variables whose values must be distinct.
func (p *prologNormalizer) withoutTruthValue(g *rule.Goal, in *clauseInstance) (goal *rule.Goal, distinct []*symbol, isDistinct bool) {
	goal = g.AggregatedGoal()
	a := g.Aggregation
	isCallTV := goal.Kind == rule.Call && goal.Predicate.Origin == rule.Library && goal.Predicate.String() == "call_tv/2" && len(goal.Goals) == 1
	if !isCallTV || a.Operations == nil || a.NeedsSolution {
		return goal, nil, false
	}
	args := p.symbols(goal.Args, in)
	truth := args[1].resolve()
	isTrue := truth.kind == constant && truth.operand.Word == p.pool.Atom("true")
	others := append(p.symbols(a.Inputs(), in), args[0])
	if !isTrue && (truth.kind != free || slices.Contains(freeVariables(others), truth)) {
		return goal, nil, false
	}
	return goal.Goals[0], freeVariables(args[:1]), true
}

// keptVariables returns the variables of an aggregate's goal that it binds: all of them
// for order_by/2, the grouping keys for aggregate/3, and none for aggregate_all/3.
func (p *prologNormalizer) keptVariables(source *rule.Aggregation, goal *symbol, in *clauseInstance) []*symbol {
	if source.Operations != nil && !source.NeedsSolution {
		return nil
	}
	excluded := freeVariables(p.symbols(source.Quantified, in))
	return slices.DeleteFunc(freeVariables([]*symbol{goal}), func(s *symbol) bool { return slices.Contains(excluded, s) })
}

// describeSolution fills in what an Aggregation reads from a solution, while the
// solution's bindings hold.
func (p *prologNormalizer) describeSolution(a *Aggregation, source *rule.Aggregation, kept []*symbol, in *clauseInstance, builds *Body) {
	for _, s := range kept {
		a.Keys = append(a.Keys, p.operand(s, builds))
	}
	for _, operation := range source.Operations {
		operation.Args = slices.Clone(operation.Args)
		for i, arg := range p.symbols(operation.Args, in) {
			operation.Args[i] = p.expression(arg)
		}
		a.Operations = append(a.Operations, operation)
	}
	for _, key := range source.Order {
		key.Term = p.operand(p.symbols([]rule.Term{key.Term}, in)[0], builds)
		a.Order = append(a.Order, key)
	}
}
