package ite

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Reify lowers an if_/3 whose condition is reifiable, and returns any other
// goal as it is. It runs before the call graph is built, since reading a call
// as a closure changes which predicate is called.
func Reify(g *rule.Goal, c Compiler) *rule.Goal {
	if g.Kind != rule.Conditional || g.Construct != rule.If {
		return g
	}
	condition, then, otherwise := g.Condition(), g.Then(), g.Else()
	r := reifier{c}
	switch classify(condition, c) {
	case reifiable:
		return r.branch(condition, then, otherwise, false)
	case knownLater:
		truth := c.NewVar()
		if deferred := c.Defer(g.Source, truth); deferred != nil {
			return rule.Sequence(deferred, r.choose(truth, then, otherwise))
		}
	}
	return g
}

type reifier struct{ Compiler }

// branch returns a goal that runs holds where the condition does and fails
// where it does not, each appearing once. With flipped, fails comes first.
func (r reifier) branch(condition, holds, fails *rule.Goal, flipped bool) *rule.Goal {
	switch condition.Kind {
	case rule.Unify:
		return &rule.Goal{Kind: rule.Reify, Negated: flipped, Args: condition.Args, Goals: []*rule.Goal{holds, fails}, Source: condition.Source}
	case rule.Conditional:
		return r.branch(condition.Condition(), fails, holds, !flipped)
	case rule.And, rule.Or:
		return r.compound(condition, holds, fails, flipped)
	}
	test, negated, ok := condition.Predicate.ReifiedTest()
	if !ok {
		truth := r.NewVar()
		closure := &rule.Goal{
			Kind: rule.Call, Predicate: r.Closure(condition.Predicate),
			Args: append(slices.Clone(condition.Args), truth), Source: condition.Source,
		}
		check := r.Builtin("$boolean", truth, r.Atom(string(closure.Predicate.Name)), rule.Const(value.Int(int64(len(closure.Args)))))
		return rule.Sequence(closure, check, r.choose(truth, holds, fails))
	}
	if negated {
		holds, fails = fails, holds
	}
	return &rule.Goal{
		Kind: rule.Reify, Test: test, Negated: flipped != negated, Predicate: condition.Predicate,
		Args: condition.Args, Goals: []*rule.Goal{holds, fails}, Source: condition.Source,
	}
}

// compound reifies a conjunction or disjunction piece by piece. A piece is only
// tried where those before it left the outcome open, so no two paths overlap.
// The paths meet in a truth variable, which saves copying the branches.
func (r reifier) compound(condition, holds, fails *rule.Goal, flipped bool) *rule.Goal {
	truth := r.NewVar()
	set := func(value string) *rule.Goal { return rule.Equate(truth, r.Atom(value)) }
	rest, pieces := set("true"), condition.Goals
	if condition.Kind == rule.Or {
		rest = set("false")
	}
	// Each piece nests the next, so many are taken by halves, to keep the goal shallow.
	const manyPieces = 32
	if half := len(pieces) / 2; len(pieces) > manyPieces {
		pieces = []*rule.Goal{{Kind: condition.Kind, Goals: pieces[:half]}, {Kind: condition.Kind, Goals: pieces[half:]}}
	}
	for _, piece := range slices.Backward(pieces) {
		if condition.Kind == rule.And {
			rest = r.branch(piece, rest, set("false"), flipped)
		} else {
			rest = r.branch(piece, set("true"), rest, flipped)
		}
	}
	return rule.Sequence(rest, r.choose(truth, holds, fails))
}

// choose branches on a variable that is true or false by then.
func (r reifier) choose(truth rule.Term, holds, fails *rule.Goal) *rule.Goal {
	return &rule.Goal{Kind: rule.Reify, Args: []rule.Term{truth, r.Atom("true")}, Goals: []*rule.Goal{holds, fails}}
}
