package plan

import "github.com/ddbd/ddbd/internal/rule"

// substitution maps variable numbers to other variables.
type substitution map[int]rule.Term

// substitute returns a copy of a Body with some variables replaced by others.
func (b Body) substitute(s substitution) Body {
	copied := make(Body, len(b))
	for i, original := range b {
		n := original.clone()
		n.Args = s.terms(n.Args)
		n.Vars, n.Needs = s.set(n.Vars), s.set(n.Needs)
		n.Inner = n.Inner.substitute(s)
		n.Branches = make([]Body, len(original.Branches))
		for j, branch := range original.Branches {
			n.Branches[j] = branch.substitute(s)
		}
		if n.Aggregation != nil {
			n.Aggregation = s.aggregation(*n.Aggregation)
		}
		copied[i] = n
	}
	return copied
}

func (s substitution) aggregation(a Aggregation) *Aggregation {
	operations, order := a.Operations, a.Order
	a.Operations, a.Order = nil, nil
	for _, operation := range operations {
		operation.Args = s.terms(operation.Args)
		a.Operations = append(a.Operations, operation)
	}
	for _, key := range order {
		key.Term = s.term(key.Term)
		a.Order = append(a.Order, key)
	}
	if a.Limit != nil {
		a.Limit = new(s.term(*a.Limit))
	}
	if a.Offset != nil {
		a.Offset = new(s.term(*a.Offset))
	}
	a.Keys = s.terms(a.Keys)
	a.over = s.set(a.over)
	return &a
}

func (s substitution) term(t rule.Term) rule.Term {
	if t.IsStruct() {
		return rule.Struct(t.Functor(), s.terms(t.Args))
	}
	if replacement, ok := s[t.Var()]; ok && t.IsVar() {
		return replacement
	}
	return t
}

func (s substitution) terms(terms []rule.Term) []rule.Term {
	replaced := make([]rule.Term, len(terms))
	for i, t := range terms {
		replaced[i] = s.term(t)
	}
	return replaced
}

func (s substitution) set(vars rule.VarSet) (replaced rule.VarSet) {
	replaced.AddAll(s.terms(vars.Terms())...)
	return replaced
}
