package mismatch

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// A shape is what a compiled goal amounts to, as far as matching values goes.
type shape uint8

const (
	opaque      shape = iota // a goal that is not looked into
	conjunction              // all of Goals
	disjunction              // one of its branches
	aggregate                // a result from the solutions of Goals[0], of which there may be none
	negation
	equation   // = or ==
	membership // member/2 or memberchk/2 of a constant list
	test       // a built-in that binds nothing
	factLookup
	ruleCall
)

func shapeOf(g *rule.Goal) shape {
	switch g.Kind {
	case rule.And, rule.Scope, rule.Sealed:
		return conjunction
	case rule.Or, rule.Reify, rule.Catch:
		return disjunction
	case rule.Conditional, rule.Commit, rule.SoftCommit:
		if g.Then().Fails() && g.Else().Kind == rule.And && len(g.Else().Goals) == 0 {
			return negation
		}
		return disjunction
	case rule.NafTabled:
		return negation
	case rule.Aggregate:
		return aggregate
	case rule.Unify:
		return equation
	case rule.Lookup:
		return factLookup
	case rule.Call:
		return shapeOfCall(g)
	}
	return opaque
}

func shapeOfCall(g *rule.Goal) shape {
	p := g.Predicate
	switch {
	case p.Origin == rule.User || p.Origin == rule.Anonymous:
		return ruleCall
	case len(g.Goals) == 1 && p.Name != "forall":
		return aggregate
	case g.IsBuiltin("==", 2):
		return equation
	case p.Arity == 2 && (p.Name == "member" || p.Name == "memberchk") && rule.VarSet(nil).HasAll(g.Args[1]):
		return membership
	case p.Origin == rule.Builtin && p.Is(rule.PureTest|rule.Disequality):
		return test
	}
	return opaque
}

func equates(g *rule.Goal) bool { return g.Kind == rule.Unify || g.IsBuiltin("==", 2) }

// branches returns the alternatives of a disjunction.
func branches(g *rule.Goal) []*rule.Goal {
	if g.Kind == rule.Conditional || g.Kind == rule.Commit || g.Kind == rule.SoftCommit {
		return []*rule.Goal{rule.Sequence(g.Condition(), g.Then()), g.Else()}
	}
	return g.Goals
}

// negated returns the goal that a negation negates, and the variables that it shares with its clause.
func negated(g *rule.Goal) (goal *rule.Goal, shared []rule.Term) {
	if g.Kind == rule.NafTabled {
		return &rule.Goal{Kind: rule.Call, Predicate: g.Predicate, Args: g.Args}, g.Outer
	}
	return g.Condition(), g.Args
}

// groundWord returns the word of a term, given the values of variables. It returns value.None
// if one of its variables has none.
func groundWord(pool *value.Pool, t rule.Term, vars []sourced) value.Word {
	// The last arguments are followed in a loop, because a list may be of any length.
	var spine []rule.Term
	for ; t.IsStruct(); t = t.Args[len(t.Args)-1] {
		spine = append(spine, t)
	}
	word := t.Word
	if t.IsVar() {
		word = vars[t.Var()].word
	}
	for _, compound := range slices.Backward(spine) {
		var args []value.Word
		for _, arg := range compound.Args[:len(compound.Args)-1] {
			args = append(args, groundWord(pool, arg, vars))
		}
		args = append(args, word)
		if slices.Contains(args, value.None) {
			return value.None
		}
		word = pool.Compound(compound.Functor(), args)
	}
	return word
}

// listItems returns the items of a list without variables.
func listItems(pool *value.Pool, list rule.Term) (items []value.Word) {
	for w := groundWord(pool, list, nil); w.Tag() == value.TagCompound; {
		functor, args := pool.Parts(w)
		if functor != value.ConsFunctor {
			break
		}
		items = append(items, args[0])
		w = args[1]
	}
	return items
}

// atomicTerm returns the atom or number that a word stands for, or nil for any other word.
func atomicTerm(pool *value.Pool, w value.Word) term.Term {
	switch w.Tag() {
	case value.TagInt, value.TagFloat, value.TagAtom, value.TagBoxed:
		return pool.AtomicTerm(w)
	}
	return nil
}
