package engine_test

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// A reading is one way to match the children of a node with the goals along a path through a clause body.
type reading struct {
	*substitution
	// rest has the children that have not been matched yet.
	rest []engine.Node
	// stopped records that a false goal has ended the path.
	stopped bool
}

// readings returns the ways in which steps are exactly the goals along one path through body.
func (m *model) readings(body term.Term, bindings *substitution, steps []engine.Node) []reading {
	if m.datalog {
		return m.datalogReadings(body, bindings, steps)
	}
	return slices.DeleteFunc(m.follow(body, reading{substitution: bindings, rest: steps}), func(r reading) bool { return len(r.rest) > 0 })
}

// follow returns every way to extend a reading by a path through a goal.
func (m *model) follow(goal term.Term, before reading) (all []reading) {
	if before.stopped {
		return []reading{before}
	}
	goal = unwrapCall(before.apply(goal))
	functor, args := functorOf(goal)
	if len(before.rest) > 0 {
		all = m.matchNextNode(goal, before) // A condition is one step, even if it is compound.
	}
	_, _, _, isConditional := conditional(goal)
	switch {
	case functor == "true/0":
		return append(all, before)
	case functor == ",/2":
		for _, first := range m.follow(args[0], before) {
			all = append(all, m.follow(args[1], first)...)
		}
	case functor == ";/2" && !isConditional:
		return slices.Concat(all, m.follow(args[0], before), m.follow(args[1], before))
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

// matchNextNode returns every way to extend a reading by matching its next node with the whole of a goal.
func (m *model) matchNextNode(goal term.Term, before reading) (all []reading) {
	node := before.rest[0]
	shown := unwrapCall(mustRead(node.Goal).Term)
	after := reading{before.substitution, before.rest[1:], node.Truth == engine.False && !isPassedOver(node)}
	if _, _, _, ok := conditional(goal); ok && node.Kind == apitypes.BuiltinNode {
		for _, inner := range m.readings(branchOf(goal, node), before.substitution, node.Children) {
			if isInstance(inner.apply(goal), shown) && isInstance(shown, goal) {
				all = append(all, reading{inner.substitution, after.rest, inner.stopped})
			}
		}
		return all
	}
	_, isNegation := negated(goal)
	if isNegation && node.Kind != apitypes.RuleNode || failsAsCalled(node) {
		// A negation or a failure is about every instance, so the node must show the goal as it was called.
		if variantKey(shown) != variantKey(goal) {
			return nil
		}
		return []reading{after}
	}
	var ok bool
	after.substitution, ok = before.unify(goal, shown)
	if !ok || !isInstance(shown, goal) {
		return nil
	}
	if _, _, _, ok := conditional(goal); ok && after.stopped && len(after.rest) > 0 {
		after.stopped = false // The conditional was elided, which hides a goal inside it that was passed over.
	}
	return []reading{after}
}

// failsAsCalled reports whether a node is a false goal that has no bindings but those of its call.
func failsAsCalled(node engine.Node) bool {
	return node.Truth == engine.False && node.Kind != apitypes.ElidedNode && !strings.Contains(node.Note, "instances")
}

// isPassedOver reports whether a node is a false goal that an attempt went past, to reach a reason that is not circular.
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
