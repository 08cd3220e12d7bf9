package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// lookup appends the steps that prepare an opLookup, and returns that step, unlinked.
func (g *generator) lookup(c *chain, n *plan.Node, fail *step) *step {
	bound := n.BoundColumns(g.path.bound)
	key, _ := plan.Split(n.Args, bound)
	inputs := g.registersOf(c, key...)
	open := g.newStep(opLookup, n, fail)
	open.inputs, open.bound = inputs, bound
	open.expected = g.path.rows
	return open
}

// atom generates a Scan, a Read, a Prejoin or a Delta.
func (g *generator) atom(n *plan.Node, fail *step, next continuation) *step {
	var c chain
	if n == g.code.Input {
		loop := g.newLoop(opNextFact, &step{node: n, fail: fail}, len(n.Args))
		g.loadRow(&c, loop, n.Args, nil, false, loop)
		return c.then(next.emit(loop))
	}
	open := g.lookup(&c, n, fail)
	c.add(open)
	if n.Op == plan.Prejoin {
		open.prejoin = Generate(g.pool, g.code.Form.PrejoinForm(n), Target{Counted: g.target.Counted})
	}
	if n.Range != nil && open.bound == 0 {
		return c.then(g.rangeScan(&c, open, next))
	}
	// Stored facts come as whole rows. An index on a computed relation leaves out its key.
	operands, skipped := n.Args, open.bound.Has
	if n.Op == plan.Read {
		_, operands = plan.Split(n.Args, open.bound)
		skipped = nil
	}
	loop := g.newLoop(opNextFact, open, len(operands))
	before := g.path.bound
	g.loadRow(&c, loop, operands, skipped, false, loop)
	if n.Exists {
		g.path.bound = before
		return c.then(next.emit(fail))
	}
	return c.then(next.emit(loop))
}

// rangeScan turns the opLookup that ends a chain into an opRange, and generates its loop.
func (g *generator) rangeScan(c *chain, open *step, next continuation) *step {
	n, r := open.node, open.node.Range
	open.op = opRange
	open.output = g.newRegister()
	if r.Low != nil {
		open.left = g.expression(*r.Low)
	}
	if r.High != nil {
		open.right = g.expression(*r.High)
	}
	loop := g.newLoop(opNextFact, open, len(n.Args))
	if r.Descending {
		loop.op = opPreviousFact
	}
	g.loadRow(c, loop, n.Args, nil, false, loop)
	if r.ForLimit {
		inLimit := g.newStep(opInLimit, n, loop)
		inLimit.inputs = []int{g.location[n.Args[r.Column].Var()], open.output}
		inLimit.opener, inLimit.otherwise = g.path.begin, open.fail
		c.add(inLimit)
	}
	return next.emit(loop)
}

func (g *generator) call(n *plan.Node, fail *step, next continuation) *step {
	g.code.Serial = true
	var key []rule.Term
	pattern, reported := n.CallPattern(func(column int) bool {
		isKey := g.isBound(n.Args[column]) && !n.Free.Has(column)
		if isKey {
			key = append(key, n.Args[column])
		}
		return isKey
	}, g.path.bound)
	var c chain
	inputs := g.registersOf(&c, key...)
	before := g.path.delays
	if n.TruthValue {
		g.path.delays = noRegister
	}
	open := g.newStep(opCall, n, fail)
	open.inputs, open.pattern = inputs, pattern
	open.negated = n.Negated
	open.sealed = n.TruthValue || g.path.begin != nil
	open.live = g.path.registers
	c.add(open)

	g.path.delays = g.newRegister()
	loop := g.newLoop(opNextAnswer, open, len(reported))
	g.loadRow(&c, loop, reported, nil, false, loop)
	if n.TruthValue {
		truth := g.newStep(opTruth, n, loop)
		truth.output = g.newRegister()
		c.add(truth)
		g.path.delays = before
		g.unify(&c, n.Args[len(n.Args)-1], truth.output, false, loop)
	}
	return c.then(next.emit(loop))
}

func (g *generator) solve(n *plan.Node, fail *step, next continuation) *step {
	var c chain
	open := g.lookup(&c, n, fail)
	open.op = opSolve
	return c.then(g.orOnError(open, next, func(end continuation) {
		_, results := plan.Split(n.Args, open.bound)
		rest := chain{open, &open.next}
		loop := g.newLoop(opNextFact, open, len(results))
		g.loadRow(&rest, loop, results, nil, false, loop)
		rest.then(end.emit(loop))
	}))
}

func (g *generator) between(n *plan.Node, fail *step, next continuation) *step {
	var c chain
	number := n.Args[2]
	isTest := g.isBound(number)
	inputs := g.registersOf(&c, n.Args[:2]...)
	if isTest {
		inputs = append(inputs, g.registersOf(&c, number)...)
	}
	open := g.newStep(opBetween, n, fail)
	open.inputs = inputs
	return c.then(g.orOnError(open, next, func(end continuation) {
		if isTest {
			open.op = opInBetween
			open.next = end.emit(fail)
			return
		}
		loop := g.newStep(opNextNumber, n, fail)
		g.path.loops = append(slices.Clip(g.path.loops), g.path.registers)
		loop.inputs, loop.output = inputs, g.newRegister()
		g.bind(number, loop.output, false)
		open.next = loop
		loop.next = end.emit(loop)
	}))
}

// structure takes a compound apart if it is known, and otherwise builds it.
func (g *generator) structure(n *plan.Node, fail *step, next continuation) *step {
	var c chain
	whole, args := n.Args[0], n.Args[1:]
	if g.isBound(whole) {
		inputs := g.registersOf(&c, whole)
		match := g.newStep(opMatch, n, fail)
		match.inputs, match.word = inputs, value.Word(n.Functor)
		g.loadRow(&c, match, args, nil, false, fail)
	} else {
		inputs := g.registersOf(&c, args...)
		build := g.newStep(opBuild, n, nil)
		build.inputs, build.word = inputs, value.Word(n.Functor)
		build.output = g.newRegister()
		c.add(build)
		g.bind(whole, build.output, false)
	}
	return c.then(next.emit(fail))
}
