package engine_test

import (
	"slices"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// solveInAnyOrder solves a Datalog conjunction without working out what each goal needs. It solves
// the calls, and then tries every value for each variable that the other goals still share.
func (m *model) solveInAnyOrder(goals []term.Term, partial solution) (all []solution) {
	if len(goals) == 0 {
		return []solution{partial}
	}
	next := slices.IndexFunc(goals, func(goal term.Term) bool {
		functor, _ := functorOf(unwrapCall(goal))
		return m.defines(functor)
	})
	if shared := sharedVariable(goals, partial.substitution); next < 0 && shared != nil {
		for _, value := range m.universe {
			guess := &substitution{shared, value, partial.substitution}
			all = append(all, m.solveInAnyOrder(goals, solution{guess, partial.delays})...)
		}
		return all
	}
	next = max(next, 0)
	for _, first := range m.solve(goals[next], partial) {
		all = append(all, m.solveInAnyOrder(without(goals, next), first)...)
	}
	return all
}

// sharedVariable returns an unbound variable that occurs in two of the goals, or nil.
func sharedVariable(goals []term.Term, bindings *substitution) *term.Var {
	seen := map[*term.Var]bool{}
	for _, goal := range goals {
		for _, v := range term.Vars(bindings.apply(goal)) {
			if seen[v] {
				return v
			}
			seen[v] = true
		}
	}
	return nil
}

// calculatesWithNonInteger reports whether a goal is arithmetic on a value that is not an integer.
func calculatesWithNonInteger(functor string, args []term.Term) bool {
	switch functor {
	case "is/2":
		return calculatesWithNonInteger("</2", args[1:])
	case "</2", "=</2", ">/2", ">=/2", "=:=/2", `=\=/2`, "+/2", "-/2", "*/2", "mod/2":
		return slices.ContainsFunc(args, func(arg term.Term) bool {
			switch arg.(type) {
			case term.Int, *term.Var:
				return false
			}
			inner, parts := functorOf(arg)
			return !slices.Contains([]string{"+/2", "-/2", "*/2", "mod/2"}, inner) || calculatesWithNonInteger(inner, parts)
		})
	}
	return false
}

// A datalogReading is a reading in which a goal may get its inputs from goals that are written after it.
type datalogReading struct {
	reading
	// exact has the nodes of negations and failures, each after its goal. They are about every
	// instance, so they must show just the bindings that the rest of the path gives the goal.
	exact [][2]term.Term
}

// datalogReadings is readings for a Datalog body. A proof has every goal of a path, in the order
// written. A failed attempt has some of them in that order, and then the false goal, wherever it stands.
func (m *model) datalogReadings(body term.Term, bindings *substitution, steps []engine.Node) (all []reading) {
	for _, r := range m.readWhole(body, datalogReading{reading: reading{substitution: bindings}}, steps) {
		differs := func(pair [2]term.Term) bool { return variantKey(r.apply(pair[0])) != variantKey(pair[1]) }
		if !slices.ContainsFunc(r.exact, differs) {
			all = append(all, r.reading)
		}
	}
	return all
}

// readWhole returns every way to extend a reading by matching all of some steps with a body.
func (m *model) readWhole(body term.Term, before datalogReading, steps []engine.Node) (all []datalogReading) {
	last := len(steps) - 1
	stopped := last >= 0 && steps[last].Truth == engine.False && !isPassedOver(steps[last])
	orders := [][]engine.Node{steps}
	for i := 0; stopped && i < last; i++ {
		orders = append(orders, slices.Insert(slices.Clone(steps[:last]), i, steps[last]))
	}
	for _, order := range orders {
		before.rest = order
		for _, r := range m.followDatalog(body, before, stopped) {
			if len(r.rest) == 0 {
				r.stopped = stopped
				all = append(all, r)
			}
		}
	}
	return all
}

// followDatalog is follow for a Datalog goal. With maySkip, any goal may have no node.
func (m *model) followDatalog(goal term.Term, before datalogReading, maySkip bool) (all []datalogReading) {
	goal = unwrapCall(goal)
	if len(before.rest) > 0 {
		all = m.matchDatalogNode(goal, before)
	}
	_, _, _, isConditional := conditional(goal)
	switch functor, args := functorOf(goal); {
	case functor == ",/2":
		for _, first := range m.followDatalog(args[0], before, maySkip) {
			all = append(all, m.followDatalog(args[1], first, maySkip)...)
		}
	case functor == ";/2" && !isConditional:
		return slices.Concat(all, m.followDatalog(args[0], before, maySkip), m.followDatalog(args[1], before, maySkip))
	case functor == "true/0" || maySkip:
		return append(all, before)
	}
	return all
}

// matchDatalogNode is matchNextNode for a Datalog goal.
func (m *model) matchDatalogNode(goal term.Term, before datalogReading) (all []datalogReading) {
	node := before.rest[0]
	shown := unwrapCall(mustRead(node.Goal).Term)
	after := before
	after.rest = before.rest[1:]
	bindings, ok := before.unify(shown, goal)
	if !ok || !isInstance(shown, goal) {
		return nil
	}
	_, isNegation := negated(goal)
	_, _, _, isConditional := conditional(goal)
	switch {
	case isConditional && node.Kind == apitypes.BuiltinNode:
		after.substitution = bindings
		for _, inner := range m.readWhole(branchOf(goal, node), after, node.Children) {
			inner.rest = after.rest
			all = append(all, inner)
		}
		return all
	case isNegation && node.Kind != apitypes.RuleNode || failsAsCalled(node):
		after.exact = append(slices.Clip(after.exact), [2]term.Term{goal, shown})
	default:
		after.substitution = bindings
	}
	return []datalogReading{after}
}
