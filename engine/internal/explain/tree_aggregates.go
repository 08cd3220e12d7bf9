package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// solutionNodes returns the children of the node of a goal such as findall/3: the first few
// solutions of its inner goal in the standard order, or the reason why that goal has none.
func (t *treeBuilder) solutionNodes(parent *node, aggregate *step) (nodes []*node) {
	inner := aggregate.outcome
	solutions, complete := t.innerSolutions(aggregate)
	t.budget.remaining -= len(solutions)
	if len(solutions) == 0 {
		return []*node{t.outcomeNode(parent, inner, value.None, nil)}
	}
	slices.SortStableFunc(solutions, func(a, b outcomeKey) int { return t.compareFrozen(a.answer.term, b.answer.term) })

	// All outcomes are created before any is expanded, so that one walk of the goal serves them all.
	shown := make([]*outcome, min(len(solutions), t.maxShown()))
	for i := range shown {
		shown[i] = t.internOutcome(solutions[i], inner.owner)
	}
	for _, solution := range shown {
		nodes = append(nodes, t.outcomeNode(parent, solution, value.None, nil))
	}
	goalText := t.goalText(t.compoundGoal(inner), inner.call.source)
	if !complete {
		nodes = append(nodes, newOmissionNode(parent, goalText, solutions[len(solutions)-1].truth, 0, "solution"))
	} else if hidden := solutions[len(shown):]; len(hidden) > 0 {
		nodes = append(nodes, newOmissionNode(parent, goalText, hidden[0].truth, len(hidden), "solution"))
	}
	return nodes
}

// innerSolutions runs the inner goal of an aggregateStep, and returns the keys of its answers. It stops
// when the allowance runs out, or after one answer if the goal may not terminate, and then reports false.
func (t *treeBuilder) innerSolutions(aggregate *step) (solutions []outcomeKey, complete bool) {
	innerCall := aggregate.outcome.call
	if t.datalogParts[innerCall.source] != nil {
		return t.datalogSolutions(aggregate.outcome)
	}
	name, _ := t.splitGoal(aggregate.shown)
	allowance := t.budget.allowance(false)
	complete = true
	t.withThawed(innerCall.goal, func(call value.Word) {
		template, goal := t.splitPair(call)
		// findall/3 and the like have run the goal to its end, but limit/2 and the like may have stopped early.
		terminates := !t.mayNotTerminate(goal, t.mayNotReturn, 0) || slices.Contains(aggregates, name.Name)
		// An error is ignored, because the step already shows its effect.
		_ = t.ask(goal, func(truth wfs.Truth, _ value.Word) bool {
			solutions = append(solutions, outcomeKey{call: innerCall, answer: t.freezeConstrained(template), truth: truth})
			complete = len(solutions) < allowance && terminates
			return complete
		})
	})
	return solutions, complete
}

// datalogSolutions is innerSolutions for a Datalog goal. It walks the goal, because an aggregate also
// tells solutions apart by variables that only one branch binds, which no query could report.
func (t *treeBuilder) datalogSolutions(inner *outcome) (solutions []outcomeKey, complete bool) {
	walk := &walker{Explainer: t.Explainer, owner: inner.owner, allowance: t.budget.allowance(false)}
	indexes := map[constrainedTerm]int{}
	walk.run(inner.call, func(goal value.Word) {
		walk.optional = true
		answer := t.freezeConstrained(goal)
		if _, seen := indexes[answer]; !seen {
			indexes[answer] = len(solutions)
			solutions = append(solutions, outcomeKey{call: inner.call, answer: answer})
		}
		solution := &solutions[indexes[answer]]
		solution.truth = max(solution.truth, walk.pathTruth())
	})
	return solutions, !walk.partial
}
