package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// A step records its goal as it was just after it ran. A proof reads better as a single instance
// of its clause, so a tree also shows the bindings that later goals and the caller made.

// compoundGoal returns the frozen compound goal of an outcome, with the bindings of its answer applied.
func (e *Explainer) compoundGoal(target *outcome) value.Word {
	frozenCall := target.call.goal.term
	_, parts := e.pool.Parts(frozenCall)
	result := parts[1]
	if target.truth == wfs.False || !result.Open() {
		return result
	}
	e.withThawed(unconstrained(frozenCall), func(call value.Word) {
		template, goal := e.splitPair(call)
		e.heap.Unify(template, e.thaw(target.answer.term))
		result = e.freeze(goal)
	})
	return result
}

// instantiate takes an attempt of target (one path through a clause or a goal), and returns a
// version in which every step shows the bindings that held at the end of the path. Unless goal is
// value.None, it is a frozen instance of the answer, whose bindings are applied too. The original
// attempt is not modified.
func (e *Explainer) instantiate(target *outcome, original *attempt, goal value.Word) *attempt {
	hasVars := original.instance.Open() || slices.ContainsFunc(original.steps, func(s step) bool { return s.shown.Open() })
	if !hasVars {
		return original
	}
	// head and pattern are source terms. goal is an instance of head, and original.instance is an
	// instance of pattern.
	head := target.call.source
	pattern := target.call.source
	if original.clause != nil {
		vars := make([]term.Term, len(original.clause.vars))
		for i, v := range original.clause.vars {
			vars[i] = v
		}
		head = original.clause.source.Head
		pattern = term.List(vars...)
	}
	if pattern == nil {
		return original
	}
	result := *original
	result.steps = slices.Clone(original.steps)
	sources := []term.Term{head, pattern}
	var stepIndexes []int
	for i, s := range original.steps {
		if e.canInstantiate(&s) {
			sources = append(sources, s.source)
			stepIndexes = append(stepIndexes, i)
		}
	}
	e.withUndo(func() {
		// The sources are imported as one term, so that they share their variables.
		imported, _ := e.heap.Items(nil, e.heap.Import(term.List(sources...)))
		heapHead, heapPattern, heapGoals := imported[0], imported[1], imported[2:]
		if !e.heap.Unify(heapPattern, e.thaw(original.instance)) {
			return
		}
		if goal != value.None && !e.heap.Unify(heapHead, e.thaw(goal)) {
			return
		}
		result.instance = e.freeze(heapPattern)
		for i, index := range stepIndexes {
			updated := &result.steps[index]
			bound := e.freeze(heapGoals[i])
			// A goal that was built at run time may differ from its source. It then stays as it is.
			if e.pool.Subsumes([]value.Word{updated.shown}, []value.Word{bound}) {
				updated.shown = bound
			}
		}
	})
	return &result
}

// canInstantiate reports whether a step has variables that may be shown with later bindings, because
// its goal holds for every instance. A test such as var(X) does not, and neither does a negation.
func (e *Explainer) canInstantiate(candidate *step) bool {
	if candidate.source == nil || !candidate.shown.Open() || candidate.truth == wfs.False {
		return false
	}
	if candidate.kind == builtinStep {
		name, _ := e.splitGoal(candidate.shown)
		return rule.TraitsOf(name)&rule.Logical != 0
	}
	return candidate.kind == callStep || candidate.kind == groupStep
}
