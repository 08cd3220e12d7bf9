package plan

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
)

// sharedVariables returns the variables of a clause that a disjunction or a conditional
// must leave bound.
func (s *scope) sharedVariables(g *rule.Goal) (vars rule.VarSet) {
	vars.AddAll(g.Outer...)
	if s.counted {
		return vars.Union(analysis.PositiveVars(g))
	}
	return vars
}

// fillAbsent appends a node for each counted variable of a construct that a branch does not bind.
func (d *datalogNormalizer) fillAbsent(construct *rule.Goal, s *scope, body *Body, branch ...*rule.Goal) {
	var outer rule.VarSet
	outer.AddAll(construct.Outer...)
	missing := s.sharedVariables(construct).Without(outer).Without(analysis.PositiveVars(rule.Sequence(branch...)))
	for _, v := range missing.Terms() {
		*body = append(*body, s.node(Equal, nil, d.operand(v, s, body), absent))
	}
}

func (d *datalogNormalizer) disjunction(g *rule.Goal, s *scope, body *Body) {
	union := s.node(Union, g)
	union.Vars = d.varsOf(s.sharedVariables(g).Terms(), s)
	for _, alternative := range g.Goals {
		var branch Body
		d.goal(alternative, s, &branch)
		d.fillAbsent(g, s, &branch, alternative)
		union.Branches = append(union.Branches, branch)
	}
	appendUnion(union, body)
}

// apart returns a scope in which some variables have new operands, so that a value from
// outside cannot restrict the goals inside.
func (d *datalogNormalizer) apart(s *scope, variables []rule.Term) *scope {
	inner := &scope{clause: s.clause, operands: maps.Clone(s.operands), counted: s.counted}
	for _, v := range variables {
		inner.operands[v.Var()] = d.form.newVar(s.clause.Names[v.Var()])
	}
	return inner
}

func (d *datalogNormalizer) conditional(g *rule.Goal, s *scope, body *Body) {
	shared := s.sharedVariables(g)
	var inputs rule.VarSet
	inputs.AddAll(g.Args...)
	n := s.node(If, g)
	n.Vars = d.varsOf(shared.Terms(), s)
	n.Needs = d.varsOf(g.Args, s)

	// The else-branch is for a condition with no solution at all, whatever its outputs are.
	outputs := shared.Intersect(analysis.PositiveVars(g.Condition())).Without(inputs).Terms()
	inner := d.apart(s, outputs)
	var then, otherwise Body
	if !g.Then().Fails() || g.TabledNegation() == nil {
		d.goal(g.Condition(), inner, &n.Inner)
	}
	for _, v := range outputs {
		then = append(then, s.node(Equal, nil, d.operand(v, s, nil), d.operand(v, inner, nil)))
	}
	d.goal(g.Then(), inner, &then)
	d.fillAbsent(g, s, &then, g.Condition(), g.Then())
	d.goal(g.Else(), s, &otherwise)
	d.fillAbsent(g, s, &otherwise, g.Else())
	if then.Fails() {
		then = failure()
	}

	naf := g.TabledNegation()
	if n.Inner.Fails() {
		*body = append(*body, otherwise...)
		return
	}
	if naf == nil {
		n.Branches = []Body{then, otherwise}
		n.First = !n.Inner.vars().Without(n.Needs).Intersects(then.vars())
		*body = append(*body, inheritPlacement(n))
		return
	}
	negated := d.tabledCall(naf, d.operands(naf.Args, d.apart(s, outputs), nil), s)
	negated.Negated = true
	negated.Vars, negated.Needs = n.Needs, n.Needs
	negated.placement = last
	n.Op = Union
	n.Branches = []Body{append(n.Inner, then...), prepend(negated, otherwise)}
	n.Inner = nil
	appendUnion(n, body)
}

func (d *datalogNormalizer) aggregate(g *rule.Goal, s *scope, body *Body) {
	source := g.Aggregation
	if source.TruthValue {
		n := d.tabledCall(g.Inner(), d.operands(append(slices.Clip(g.Inner().Args), source.Result), s, body), s)
		n.Goal = g
		n.TruthValue = true
		*body = append(*body, n)
		return
	}
	n := s.node(Aggregate, g)
	n.Needs = d.varsOf(g.Args, s)
	var inputs rule.VarSet
	inputs.AddAll(g.Args...)
	ranged := analysis.PositiveVars(g.Inner()).Without(inputs).Terms()

	// A bound grouping key may restrict the goal, since it only selects a group. The
	// solutions of a sequence compete with each other, so nothing may restrict them.
	kept := source.Keys
	if source.Operations == nil {
		kept = inTieOrder(g.Inner(), ranged)
	}
	n.Args = d.operands(kept, s, nil)
	inner := d.apart(s, nil)
	if source.IsSequence() {
		inner = d.apart(s, kept)
	}
	inner.counted = true
	d.goal(g.Inner(), inner, &n.Inner)
	n.Aggregation = d.aggregation(source, kept, inner, &n.Inner)
	n.Aggregation.over = d.varsOf(ranged, inner)

	if source.Operations != nil {
		result := d.operand(source.Result, s, body)
		totals := []rule.Term{result}
		if source.Functor != 0 {
			totals = make([]rule.Term, len(source.Operations))
			for i := range totals {
				totals[i] = d.form.newVar("")
			}
			whole := s.node(Struct, nil, append([]rule.Term{result}, totals...)...)
			whole.Functor = source.Functor
			*body = append(*body, whole)
		}
		n.Args = append(n.Args, totals...)
	}
	n.Vars = n.Needs.Clone()
	n.Vars.AddAll(n.Args...)
	*body = append(*body, inheritPlacement(n))
}

// inTieOrder returns the variables of a sequence in the order in which they break ties: from left
// to right in its goal. Several goals count in the order of their text, since the order in which
// they are written means nothing.
func inTieOrder(goal *rule.Goal, variables []rule.Term) (ordered []rule.Term) {
	var leaves []*rule.Goal
	goal.Walk(func(g *rule.Goal) {
		if g.Source != nil && (g.Kind == rule.Call || g.Kind == rule.Lookup || g.Kind == rule.Unify) {
			leaves = append(leaves, g)
		}
	})
	rank := func(g *rule.Goal) int {
		if g.Kind == rule.Unify || g.Kind == rule.Call && g.Predicate.Origin != rule.User {
			return 1 // so that adding a test does not change the order
		}
		return 0
	}
	slices.SortStableFunc(leaves, func(a, b *rule.Goal) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(syntax.Brief(a.Source), syntax.Brief(b.Source)))
	})
	var waiting rule.VarSet
	waiting.AddAll(variables...)
	for _, g := range leaves {
		rule.EachVar(g.Args, func(n int) {
			if waiting.Has(n) {
				waiting.Remove(n)
				ordered = append(ordered, rule.Var(n))
			}
		})
	}
	return append(ordered, waiting.Terms()...)
}

// aggregation translates the description of an aggregate from a clause's variables to operands.
func (d *datalogNormalizer) aggregation(source *rule.Aggregation, kept []rule.Term, s *scope, inner *Body) *Aggregation {
	a := &Aggregation{Keys: d.operands(kept, s, nil), NeedsSolution: source.NeedsSolution || len(kept) > 0}
	for _, operation := range source.Operations {
		operation.Args = slices.Clone(operation.Args)
		for i, arg := range operation.Args {
			if i == 0 && operation.Kind.Calculates() {
				operation.Args[i] = d.expression(arg, s, inner)
			} else {
				operation.Args[i] = d.operand(arg, s, inner)
			}
		}
		a.Operations = append(a.Operations, operation)
	}
	for _, key := range source.Order {
		key.Term = d.operand(key.Term, s, inner)
		a.Order = append(a.Order, key)
	}
	if source.Limit != nil {
		a.Limit = new(d.operand(*source.Limit, s, nil))
	}
	if source.Offset != nil {
		a.Offset = new(d.operand(*source.Offset, s, nil))
	}
	return a
}
