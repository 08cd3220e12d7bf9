package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// failureNodes returns the children of the node of a failure: a node for each attempt (a path
// through a clause that failed), up to maxShown for each clause. If a compound goal has only one
// attempt, the children are the steps of that attempt.
func (t *treeBuilder) failureNodes(parent *node, failure *outcome) (children []*node) {
	attempts := t.attemptsToShow(failure)
	omitted := failure.omitted
	if len(attempts) == 1 && failure.call.isCompound() && omitted == 0 && !failure.partial {
		parent.Note = cmp.Or(attempts[0].note, parent.Note)
		return t.stepNodes(parent, t.instantiate(failure, &attempts[0], value.None).steps)
	}
	for i, failed := range attempts {
		// The attempts of a clause are adjacent, so this tests whether maxShown of them come before this one.
		if earlier := i - t.maxShown(); earlier >= 0 && attempts[earlier].clause == failed.clause {
			omitted++
			continue
		}
		child := newNode(parent, apitypes.FailedNode, t.instanceText(&failed, failure.call.source), wfs.False)
		t.describeAttempt(child, &failed)
		child.open = func() []*node { return t.stepNodes(child, t.instantiate(failure, &failed, value.None).steps) }
		children = append(children, child)
	}
	switch {
	case failure.partial:
		children = append(children, newOmissionNode(parent, parent.Goal, wfs.False, 0, "attempt"))
	case omitted > 0:
		children = append(children, newOmissionNode(parent, parent.Goal, wfs.False, omitted, "attempt"))
	case len(children) == 0 && failure.call.goal.constraints != value.Nil:
		parent.Note = "no fact or rule matches within the constraints on its variables"
	case len(children) == 0:
		parent.Note = "no fact or rule matches"
	}
	return children
}

// attemptsToShow returns the attempts of a failure, without those that add nothing. Each is cut
// short at its witness, the false step that is shown as the reason.
func (t *treeBuilder) attemptsToShow(failure *outcome) (shown []attempt) {
	for _, failed := range failure.attempts {
		if failed.witness >= 0 {
			failed = failed.upToWitness()
			// The branch that was taken already shows why the other branch was not.
			// The other is shown only if its condition may be part of a loop.
			witness := &failed.steps[failed.witness]
			if witness.untakenBranch && t.premise(failure, witness) == nil {
				continue
			}
		}
		// Attempts that went past false steps may differ only after their witnesses.
		if failure.effort > 0 && slices.ContainsFunc(shown, failed.hasSamePath) {
			continue
		}
		shown = append(shown, failed)
	}
	return shown
}

// hasSamePath reports whether two attempts show the same goals of the same clause.
func (a attempt) hasSamePath(other attempt) bool {
	sameStep := func(x, y step) bool { return x.shown == y.shown && x.branch == y.branch }
	return a.clause == other.clause && slices.EqualFunc(a.steps, other.steps, sameStep)
}

// upToWitness returns a copy of a failed attempt that ends at its witness, with the
// bindings that held there. Earlier false steps are marked as passed over.
func (a attempt) upToWitness() attempt {
	witness := a.steps[a.witness]
	before := slices.DeleteFunc(slices.Clone(a.steps[:a.witness]), func(s step) bool { return s.nearCall })
	for i := range before {
		before[i].passedOver = before[i].canBeWitness()
	}
	a.witness = int32(len(before))
	a.steps = inWrittenOrder(append(before, witness))
	a.instance = cmp.Or(witness.instance, a.instance)
	return a
}
