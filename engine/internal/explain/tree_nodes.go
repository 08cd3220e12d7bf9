package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// outcomeNode returns the node of an outcome (an answer or a failure of a call). The node is
// unopened: it has no children until its open function is called. goal is the frozen instance to
// show, or value.None to show the outcome's own answer or call. A compound goal that amounts to one
// step gets that step's node.
func (t *treeBuilder) outcomeNode(parent *node, target *outcome, goal value.Word, source term.Term) *node {
	created := newNode(parent, apitypes.RuleNode, "", target.truth)
	created.outcome = target
	if target.truth == wfs.False {
		created.Kind = apitypes.FailedNode
	}
	shown := cmp.Or(goal, target.answer.term, target.call.goal.term)
	if target.call.isCompound() {
		shown = t.compoundGoal(target)
		source = target.call.source
		goal = cmp.Or(goal, shown)
		derivation := t.chooseDerivation(target, created.depth)
		if derivation != nil {
			derivation = t.instantiate(target, derivation, goal)
			shown = derivation.instance
			if len(derivation.steps) == 0 {
				created.Kind = apitypes.BuiltinNode // The path ran nothing but true/0.
			}
		}
		if steps := t.stepsOfSingleNode(target, derivation); steps != nil {
			return t.stepNodes(parent, steps)[0]
		}
	}
	created.Goal = t.goalText(shown, source)
	created.open = func() []*node { return t.openOutcomeNode(created, goal) }
	return created
}

// openOutcomeNode completes the node of an outcome, and returns its children.
// goal is the frozen instance that the node shows, or value.None.
func (t *treeBuilder) openOutcomeNode(current *node, goal value.Word) []*node {
	target := current.outcome
	if t.tooCostlyToExpand(target) {
		current.elide("too costly to derive again; ask about this goal itself")
		return nil
	}
	derivation := t.chooseDerivation(target, current.depth)
	if t.markIfRepeated(current) {
		return nil
	}
	switch {
	case target.search.frontier && derivation == nil:
		current.elide("the search stopped here")
	case target.truth == wfs.False:
		return t.failureNodes(current, target)
	case derivation == nil:
		current.elide("it rests on an order of solutions that could not be found again")
	case derivation.clause == nil && !target.call.isCompound() && derivation.note == "":
		t.describeFact(current, target.answer.term)
	default:
		derivation = t.instantiate(target, derivation, goal)
		t.describeAttempt(current, derivation)
		if derivation.clause != nil && derivation.clause.source.Body == nil {
			current.Kind = apitypes.FactNode
		}
		return t.stepNodes(current, derivation.steps)
	}
	return nil
}

// stepsOfSingleNode returns the steps of a compound goal's derivation, or of its only failed attempt,
// if they make a single node that can stand for the whole goal. Otherwise it returns nil.
func (t *treeBuilder) stepsOfSingleNode(target *outcome, derivation *attempt) []step {
	var steps []step
	if derivation != nil {
		steps = derivation.steps
	} else {
		attempts := t.attemptsToShow(target)
		soleAttempt := len(attempts) == 1 && target.omitted == 0 && !target.partial
		if target.truth == wfs.False && soleAttempt && attempts[0].witness >= 0 {
			steps = attempts[0].steps
		}
	}
	if len(steps) == 0 || slices.ContainsFunc(steps[1:], func(s step) bool { return s.depth == 0 }) {
		return nil
	}
	if target.truth == wfs.False && t.isConjunction(t.compoundGoal(target)) {
		return nil // The first goal failed, and its node alone would hide the goals after it.
	}
	if first := &steps[0]; first.kind == callStep && first.outcome != nil && first.outcome.call.isCompound() {
		return nil
	}
	return steps
}

// describeAttempt makes a node show an attempt, which is one path through a clause or a goal. It
// copies the attempt's note and, if there is a clause, the clause's text and bindings.
func (t *treeBuilder) describeAttempt(current *node, shown *attempt) {
	current.Note = shown.note
	if shown.clause != nil {
		current.Source = &apitypes.Source{Program: shown.clause.program, Line: shown.clause.source.Line}
		current.Rule = t.clauseText(shown.clause)
		current.Bindings = t.bindingTexts(shown)
	}
}

// describeFact makes a node show that a frozen goal is a ground fact, and where the fact comes from.
func (t *treeBuilder) describeFact(current *node, goal value.Word) {
	predicate := t.userPredicate(goal)
	origin, _ := t.findFact(predicate, goal)
	current.Kind = apitypes.FactNode
	current.Note = origin.note
	if origin.line > 0 {
		current.Source = &apitypes.Source{Program: origin.program, Line: origin.line}
	}
}

// stepNodes returns a node for each outermost step. The deeper steps that follow a step become its descendants.
func (t *treeBuilder) stepNodes(parent *node, steps []step) (nodes []*node) {
	for len(steps) > 0 {
		end := 1
		for end < len(steps) && steps[end].depth > steps[0].depth {
			end++
		}
		nodes = append(nodes, t.stepNode(parent, &steps[0], steps[1:end]))
		steps = steps[end:]
	}
	return nodes
}

// branchNames gives the value of apitypes.Node.Branch.
var branchNames = [...]string{noBranch: "", thenBranch: "then", elseBranch: "else"}

// stepNode returns the unopened node of a step. nested has the deeper steps that belong to it.
func (t *treeBuilder) stepNode(parent *node, goal *step, nested []step) *node {
	if goal.passedOver {
		created := newNode(parent, apitypes.ElidedNode, t.goalText(goal.shown, goal.source), wfs.False)
		created.Note = "false too, but only because the goal that is being explained is"
		return created
	}
	if goal.kind == callStep {
		created := t.outcomeNode(parent, goal.outcome, goal.shown, goal.source)
		if goal.nearAnswer {
			created.Note = "one of the instances of the call that its rules come near to"
		}
		return created
	}
	created := newNode(parent, apitypes.BuiltinNode, t.goalText(goal.shown, goal.source), goal.truth)
	switch goal.kind {
	case factStep:
		if goal.truth == wfs.False {
			created.Kind = apitypes.FailedNode
			created.Note = "no such fact"
		} else {
			t.describeFact(created, goal.shown)
		}
	case negationStep:
		created.Kind = apitypes.NegationNode
		if goal.outcome != nil {
			created.open = func() []*node {
				return []*node{t.outcomeNode(created, goal.outcome, value.None, sourceArg(goal.source, 0))}
			}
		}
	case aggregateStep:
		if t.userPredicate(goal.shown) != nil { // It is a failed call of a moded table.
			created.Kind = apitypes.FailedNode
			created.Note = "its table keeps only the best value"
		}
		created.open = func() []*node { return t.solutionNodes(created, goal) }
	default:
		truth := goal.truth
		for _, inner := range nested {
			if !inner.displayOnly {
				truth = min(truth, inner.truth)
			}
		}
		created.Truth = apiTruth(truth)
		created.Branch = branchNames[goal.branch]
		created.open = func() []*node { return t.stepNodes(created, nested) }
	}
	return created
}
