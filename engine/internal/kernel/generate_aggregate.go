package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/aggregate"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rule"
)

// aggregate generates an opBegin, the goal with an opCollect at its end, and for when the goal
// has no more solutions an opFinish and a loop over the result.
func (g *generator) aggregate(n *plan.Node, fail *step, next continuation) *step {
	a := n.Aggregation
	g.code.Serial = true
	begin := g.newStep(opBegin, n, fail)
	begin.spec = &aggregate.Spec{Keys: len(a.Keys), Operations: a.Operations, NeedsSolution: a.NeedsSolution, Datalog: n.Datalog}
	for _, key := range a.Order {
		begin.spec.Descending = append(begin.spec.Descending, key.Descending)
	}
	begin.collector = g.code.collectors
	g.code.collectors++
	// The result depends on the values that the goal is given, and is remembered under them.
	var given rule.VarSet
	given.AddAll(a.Terms()...)
	n.Inner.Walk(func(inner *plan.Node) { given.AddAll(inner.Args...) })
	var none chain
	begin.inputs = g.registersOf(&none, given.Union(n.Needs).Intersect(g.path.bound).Terms()...)
	begin.left, begin.right = g.count(a.Offset), g.count(a.Limit)
	begin.output = g.newRegister()

	return g.orOnError(begin, next, func(end continuation) {
		start := g.path
		finish := g.newStep(opFinish, n, fail)
		finish.opener = begin
		g.path.begin = begin
		g.path.delays, g.path.pending = noRegister, nil
		begin.next = g.body(n.Inner, finish, continuation{emit: func(more *step) *step { return g.collect(begin, more) }})

		g.path = start
		loop := g.newLoop(opNextFact, finish, begin.spec.ResultWidth())
		begin.otherwise = loop
		if n.Deferred {
			g.path.pending = append(slices.Clip(start.pending), g.newRegister())
			loop.loads = append(loop.loads, load{len(n.Args), g.path.registers - 1})
		}
		result := chain{finish, &finish.next}
		g.loadRow(&result, loop, n.Args, nil, n.Deferred, loop)
		result.then(end.emit(loop))
	})
}

// count returns the expression for an offset or a limit, or nil.
func (g *generator) count(operand *rule.Term) *eval.Expression {
	if operand == nil {
		return nil
	}
	return g.expression(*operand)
}

// collect generates the steps that give a solution to the collector.
func (g *generator) collect(begin, fail *step) *step {
	n := begin.node
	var c chain
	inputs := g.registersOf(&c, n.Aggregation.Keys...)
	for _, operation := range n.Aggregation.Operations {
		for i, arg := range operation.Args {
			if i > 0 || !operation.Kind.Calculates() {
				inputs = append(inputs, g.registersOf(&c, arg)...)
				continue
			}
			evaluate := g.newStep(opIs, n, fail)
			evaluate.anyText = operation.Kind >= rule.Maximum
			inputs = append(inputs, g.calculate(evaluate, arg))
			c.add(evaluate)
		}
	}
	for _, key := range n.Aggregation.Order {
		inputs = append(inputs, g.registersOf(&c, key.Term)...)
	}
	collect := g.newStep(opCollect, n, fail)
	collect.inputs, collect.errors = inputs, g.path.pending
	collect.opener = begin
	return c.then(collect)
}
