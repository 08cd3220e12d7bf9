package plan

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
)

// branchEnd is one way out of a Union or an If.
type branchEnd struct {
	// exports is a Union of one branch, which will hold the nodes that give the
	// construct's output variables their values.
	exports *Node
	// values has, for each symbol that was free before the construct, its operand here.
	// The entry is nil if the symbol is still free or is only partly bound.
	values []*rule.Term
	// untouched says, for each such symbol, that this branch has left it as it was.
	untouched []bool
}

// branches completes a Union or an If, and appends the continuation. build must fill in
// the node, and end each path through it with the continuation that it is given.
//
// Usually the branches join again, so that what follows is normalised once. A symbol that
// every branch makes ground becomes an output variable of the node. A symbol that the
// branches treat differently has no one value afterwards, and is marked as undetermined.
// That is harmless unless a later goal uses it. If one does, the normaliser starts again
// and gives each branch of this goal its own copy of the continuation. A nil goal always
// gets such copies.
func (p *prologNormalizer) branches(n *Node, g *rule.Goal, terms []*symbol, next continuation, build func(end continuation)) Body {
	firstInner := len(p.form.Names)
	if g == nil || p.unjoined[g] {
		p.openUnjoined++
		build(next)
		p.openUnjoined--
		p.finishConstruct(n, firstInner, nil)
		n.placement = barrier
		return Body{n}
	}

	// A symbol that is undetermined already keeps that mark, for the goal that caused it.
	free := slices.DeleteFunc(freeVariables(terms), func(s *symbol) bool { return s.undeterminedBy != nil })
	var ends []branchEnd
	unsettledCalls := p.unsettledCalls
	openUnjoined := p.openUnjoined
	endsInsideUnjoined := false
	build(func() Body {
		endsInsideUnjoined = endsInsideUnjoined || p.openUnjoined > openUnjoined
		end := p.recordEnd(free)
		ends = append(ends, end)
		unsettledCalls = max(unsettledCalls, p.unsettledCalls)
		return Body{end.exports}
	})
	if len(ends) == 0 {
		p.finishConstruct(n, firstInner, nil)
		return append(Body{n}, failure()...)
	}

	var outputs []rule.Term
	for i, s := range free {
		switch {
		case !slices.ContainsFunc(ends, func(end branchEnd) bool { return !end.untouched[i] }):
			continue
		case slices.ContainsFunc(ends, func(end branchEnd) bool { return end.values[i] == nil }):
			s.undeterminedBy = g
		default:
			s.binding = p.newVariable(s.name)
			outputs = append(outputs, s.binding.operand)
			for _, end := range ends {
				end.exports.Branches[0] = append(end.exports.Branches[0], newNode(Equal, s.binding.operand, *end.values[i]))
			}
		}
		defer s.reset()
	}
	if endsInsideUnjoined && outputs != nil {
		// That inner construct was finished before its ends got the nodes that set the outputs.
		p.unjoined[g] = true
		p.retry = true
	}
	p.finishConstruct(n, firstInner, outputs)

	defer func(before int) { p.unsettledCalls = before }(p.unsettledCalls)
	p.unsettledCalls = unsettledCalls
	return prepend(n, next())
}

// recordEnd notes what the current path has done to some symbols.
func (p *prologNormalizer) recordEnd(free []*symbol) branchEnd {
	end := branchEnd{values: make([]*rule.Term, len(free)), untouched: make([]bool, len(free))}
	var builds Body
	for i, s := range free {
		end.untouched[i] = s.binding == nil && s.undeterminedBy == nil
		if s.ground() {
			end.values[i] = new(p.operand(s, &builds))
		}
	}
	// A symbol that another one has been bound to, or placed inside, is no longer independent.
	for i, s := range free {
		if end.untouched[i] || end.values[i] != nil {
			continue
		}
		for _, inner := range freeVariables([]*symbol{s}) {
			if j := slices.Index(free, inner); j >= 0 {
				end.untouched[j] = false
			}
		}
	}
	end.exports = &Node{Op: Union, Branches: []Body{builds}}
	return end
}

// finishConstruct sets the variables and the placement of a node that has nodes inside
// it. The variables below firstInner were bound before the node.
func (p *prologNormalizer) finishConstruct(n *Node, firstInner int, outputs []rule.Term) {
	n.Inner = inlineSingleBranches(n.Inner)
	inside := slices.Clone(n.Inner)
	for i, branch := range n.Branches {
		n.Branches[i] = inlineSingleBranches(branch)
		inside = append(inside, n.Branches[i]...)
	}
	used := inside.vars()
	if n.Aggregation != nil {
		used = used.Union(n.Aggregation.inputs())
	}
	for v := range used.All() {
		if v < firstInner {
			n.Needs.Add(v)
		}
	}
	n.Vars = n.Needs.Clone()
	n.Vars.AddAll(outputs...)
	for _, inner := range inside {
		if inner.placement == barrier {
			n.placement = barrier
		} else if inner.mayRaise() || inner.placement == pinned {
			n.placement = max(n.placement, pinned)
		}
	}
}

func inlineSingleBranches(body Body) (flat Body) {
	for _, n := range body {
		if n.Op == Union && len(n.Branches) == 1 {
			flat = append(flat, n.Branches[0]...)
		} else {
			flat = append(flat, n)
		}
	}
	return flat
}

func (p *prologNormalizer) conditional(g *rule.Goal, shared []*symbol, in *clauseInstance, next continuation) Body {
	p.dependsOnBinding(in, shared)
	if g.TabledNegation() != nil {
		return p.tabledConditional(g, shared, in, next)
	}
	n := &Node{Op: If, First: g.Kind == rule.Commit, Branches: []Body{failure(), nil}}
	return p.branches(n, g, in.symbolsIn(g), next, func(end continuation) {
		n.Inner = p.once(g.Condition(), in, func() { n.Branches[0] = p.goal(g.Then(), in, end) })
		n.Branches[1] = p.goal(g.Else(), in, end)
	})
}

// once returns the nodes of a goal that stands alone inside a node, as a condition does.
// It calls solved while the goal's bindings hold, and refuses a goal that needs two such calls.
// It also refuses a call from inside an unjoined construct, whose variables end with it.
func (p *prologNormalizer) once(g *rule.Goal, in *clauseInstance, solved func()) Body {
	called := false
	openUnjoined := p.openUnjoined
	return p.scoped(g, in, func() Body {
		if called || p.openUnjoined > openUnjoined {
			return p.refuse("has branches that bind different variables")
		}
		called = true
		solved()
		return nil
	})
}

// tabledConditional normalises a conditional whose condition has a table. If the
// condition binds nothing, one solution is as good as another, so it is asked for twice:
// whether it has an answer, and whether it has none.
func (p *prologNormalizer) tabledConditional(g *rule.Goal, shared []*symbol, in *clauseInstance, next continuation) Body {
	// An if_/3 keeps every solution. The kernel reads only ground ones, which leave no remainder.
	keepsAll := g.Remainder != nil && !g.Then().Fails()
	mayBind := keepsAll && !g.Remainder.OnlyConstraints
	if g.Condition().Reach()&rule.ReachesUnknown != 0 || !mayBind && !allGround(shared) {
		return p.refuse("is a tabled condition that binds variables, or calls an unknown goal")
	}
	naf := g.TabledNegation()
	args := p.symbols(naf.Args, in)
	set := branchSet{branches: []func(continuation) Body{
		func(end continuation) Body {
			then := func() Body { return p.goal(g.Then(), in, end) }
			if keepsAll {
				return p.scoped(g.Condition(), in, then)
			}
			return p.existence(naf, args, in, false, then)
		},
		func(end continuation) Body {
			return p.negatedCall(naf, args, in, func() Body { return p.goal(g.Else(), in, end) })
		},
	}}
	return p.alternatives(set, g, in.symbolsIn(g), next)
}

// reified normalises a test of if_/3 that is always decided, because its sides are ground.
func (p *prologNormalizer) reified(g *rule.Goal, sides []*symbol, in *clauseInstance, next continuation) Body {
	if g.Test == rule.FiniteDomain || !allGround(sides) {
		return p.refuse("is a constraint, or a test that may have to wait")
	}
	nothing := func() Body { return nil }
	n := &Node{Op: If, First: true}
	firstInner := len(p.form.Names)
	if g.Test == rule.Arithmetic {
		n.Inner = p.builtin(g, sides, in, nothing)
	} else {
		n.Inner = p.unify(sides[0], sides[1], nothing)
	}
	switch {
	case len(n.Inner) == 0:
		return p.goal(g.IfHolds(), in, next)
	case n.Inner.Fails():
		return p.goal(g.IfFails(), in, next)
	}
	body := p.branches(n, g, in.symbolsIn(g), next, func(end continuation) {
		n.Branches = []Body{p.goal(g.IfHolds(), in, end), p.goal(g.IfFails(), in, end)}
	})
	// The test was normalised first, so its own variables were taken for outer ones.
	for v := range n.Inner.vars().All() {
		if v >= firstInner {
			n.Needs.Remove(v)
			n.Vars.Remove(v)
		}
	}
	return body
}
