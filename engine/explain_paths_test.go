package engine_test

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// A reading is one way to take the children of a node as a path through a body.
type reading struct {
	*substitution
	rest    []engine.Node
	stopped bool // by a false goal, which has to be the last
}

// readings returns the ways in which steps are exactly the goals along one path through body.
func (m *model) readings(body term.Term, s *substitution, steps []engine.Node) []reading {
	return slices.DeleteFunc(m.follow(body, reading{substitution: s, rest: steps}), func(r reading) bool { return len(r.rest) > 0 })
}

func (m *model) follow(goal term.Term, r reading) (all []reading) {
	if r.stopped {
		return []reading{r}
	}
	goal = called(r.apply(goal))
	functor, args := functorOf(goal)
	if len(r.rest) > 0 {
		all = m.step(goal, r) // A condition is one step, even if it is compound.
	}
	switch _, _, _, isConditional := conditional(goal); {
	case functor == "true/0":
		return append(all, r)
	case functor == ",/2":
		for _, first := range m.follow(args[0], r) {
			all = append(all, m.follow(args[1], first)...)
		}
	case functor == ";/2" && !isConditional:
		return slices.Concat(all, m.follow(args[0], r), m.follow(args[1], r))
	}
	return all
}

// isReified reports whether if_/3 decides a goal without calling it.
func isReified(goal term.Term) bool {
	switch functor, args := functorOf(goal); functor {
	case ",/2", ";/2", `\+/1`:
		return !slices.ContainsFunc(args, func(part term.Term) bool { return !isReified(part) })
	case "=/2", `\=/2`, "</2", "=</2", ">/2", ">=/2", "=:=/2", `=\=/2`, "true/0", "fail/0":
		return true
	}
	return false
}

// step takes the next node for a goal.
func (m *model) step(goal term.Term, r reading) (all []reading) {
	node := r.rest[0]
	shown := called(mustRead(node.Goal).Term)
	after := reading{r.substitution, r.rest[1:], node.Truth == engine.False && !isPassedOver(node)}
	if _, _, _, ok := conditional(goal); ok && node.Kind == apitypes.BuiltinNode {
		for _, inner := range m.readings(branchOf(goal, node), r.substitution, node.Children) {
			if isInstance(inner.apply(goal), shown) && isInstance(shown, goal) {
				all = append(all, reading{inner.substitution, after.rest, inner.stopped})
			}
		}
		return all
	}
	_, isNegation := negated(goal)
	if isNegation && node.Kind != apitypes.RuleNode || after.stopped && node.Kind != apitypes.ElidedNode && !strings.Contains(node.Note, "instances") {
		// It speaks of every instance, so it must be the goal as it was called.
		if shape(shown) != shape(goal) {
			return nil
		}
		return []reading{after}
	}
	var ok bool
	if after.substitution, ok = r.unify(goal, shown); !ok || !isInstance(shown, goal) {
		return nil
	}
	if _, _, _, ok := conditional(goal); ok && after.stopped && len(after.rest) > 0 {
		after.stopped = false // It was cut off, and with it the goal inside that was passed over.
	}
	return []reading{after}
}

// isPassedOver reports whether a node is a false goal that an attempt went beyond, for a reason that is not circular.
func isPassedOver(node engine.Node) bool {
	return node.Kind == apitypes.ElidedNode && node.Truth == engine.False && strings.HasPrefix(node.Note, "false too")
}

// branchOf returns the goals that a node's children have to be, if it is the node of an if-then-else.
func branchOf(goal term.Term, node engine.Node) term.Term {
	condition, then, otherwise, _ := conditional(goal)
	functor, _ := functorOf(goal)
	switch {
	case node.Branch == "then", functor == "once/1":
		return compound(",", condition, then)
	case node.Branch == "else":
		return compound(",", compound(`\+`, condition), otherwise)
	}
	return term.Atom("no branch is named")
}
