package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// This file generates the steps that hold an error back until it is known whether another
// goal rejects the row. The comment on step describes the mechanism.

// deferError gives a step a flag, if its error is to be deferred.
func (g *generator) deferError(s *step, deferred bool) {
	if deferred {
		s.flag = g.newRegister()
		g.path.pending = append(slices.Clip(g.path.pending), s.flag)
	}
}

func (g *generator) raisePending(c *chain, fail *step) {
	if len(g.path.pending) > 0 {
		raise := g.newStep(opRaise, nil, fail)
		raise.errors = g.path.pending
		c.add(raise)
	}
	g.path.pending, g.path.unsure = nil, nil
}

// orOnError generates a node whose first step can raise an error. build generates the rest of
// the node, for when it does not.
func (g *generator) orOnError(first *step, next continuation, build func(end continuation)) *step {
	if !first.node.Deferred {
		build(next)
		return first
	}
	start := g.path
	return g.branches(first.node.Vars, next, func(end continuation) *step {
		build(end)
		g.path = start
		g.deferError(first, true)
		first.onError = g.withoutValues(first.node.Vars, first.fail, end)
		return first
	})
}

// withoutValues goes on past a node that could not run, with value.None for what it would bind.
func (g *generator) withoutValues(vars rule.VarSet, fail *step, next continuation) *step {
	var c chain
	for _, v := range vars.Without(g.path.bound).Terms() {
		g.bind(v, g.set(&c, value.None), true)
	}
	return c.then(next.emit(fail))
}

// needsValues reports whether a node must be skipped if one of its inputs is value.None.
// The other nodes deal with that themselves.
func (g *generator) needsValues(n *plan.Node) bool {
	switch n.Op {
	case plan.Compare, plan.Is, plan.Equal, plan.Union, plan.Distinct, plan.Answer:
		return false
	}
	return true
}

// unlessUnsure generates a node some of whose inputs may have no value. Such a node rejects
// nothing, except that stored facts can still be matched by their other columns.
func (g *generator) unlessUnsure(n *plan.Node, unsure rule.VarSet, fail *step, next continuation) *step {
	start := g.path
	return g.branches(n.Vars, next, func(end continuation) *step {
		check := g.newStep(opAllSet, nil, nil)
		var unused chain
		check.inputs = g.registersOf(&unused, unsure.Terms()...)
		g.path.unsure = start.unsure.Without(unsure)
		check.next = g.node(n, fail, continuation{short: true, emit: func(fail *step) *step {
			g.path.unsure = g.path.unsure.Union(unsure)
			return end.emit(fail)
		}})
		g.path = start
		if n.Op != plan.Scan || n.Range != nil {
			check.fail = g.withoutValues(n.Vars, fail, end)
			return check
		}
		locations := slices.Clone(g.location)
		g.path.bound = start.bound.Without(unsure)
		check.fail = g.node(n, fail, end)
		for v := range unsure.All() {
			g.location[v] = locations[v]
		}
		return check
	})
}
