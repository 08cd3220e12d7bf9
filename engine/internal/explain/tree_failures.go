package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// shownFailures returns the attempts of a false claim, each cut after its witness.
func (t *tree) shownFailures(c *claim) (shown []attempt) {
	for _, a := range c.attempts {
		if a.witness >= 0 {
			a = a.upToWitness()
		}
		sameSteps := func(b attempt) bool {
			return a.clause == b.clause && slices.EqualFunc(a.steps, b.steps, func(x, y step) bool { return x.shown == y.shown && x.branch == y.branch })
		}
		// The branch that was taken shows why the other was not, unless that reason may be part of a loop.
		implied := a.witness >= 0 && a.steps[a.witness].implied && t.link(c, &a.steps[a.witness]) == nil
		if !implied && (c.effort == 0 || !slices.ContainsFunc(shown, sameSteps)) {
			shown = append(shown, a)
		}
	}
	return shown
}

func (a attempt) upToWitness() attempt {
	witness := a.steps[a.witness]
	passed := slices.DeleteFunc(slices.Clone(a.steps[:a.witness]), func(s step) bool { return s.narrowed })
	for i := range passed {
		passed[i].passed = passed[i].refutes()
	}
	a.steps, a.witness, a.instance = append(passed, witness), int32(len(passed)), cmp.Or(witness.instance, a.instance)
	return a
}

func (t *tree) failures(n *node, c *claim) (children []*node) {
	shown, omitted := t.shownFailures(c), c.omitted
	if len(shown) == 1 && c.predicate == nil && omitted == 0 && !c.partial {
		n.Note = cmp.Or(shown[0].note, n.Note)
		return t.stepNodes(n, t.instantiated(c, &shown[0], value.None).steps)
	}
	for i, a := range shown {
		if first := i - t.shownAttempts(); first >= 0 && shown[first].clause == a.clause {
			omitted++
			continue
		}
		child := n.child(apitypes.FailedNode, t.instanceText(&a, c.source), wfs.False)
		t.describe(child, &a)
		child.open = func() []*node { return t.stepNodes(child, t.instantiated(c, &a, value.None).steps) }
		children = append(children, child)
	}
	switch {
	case c.partial:
		children = append(children, n.more(n.Goal, wfs.False, 0, "attempt"))
	case omitted > 0:
		children = append(children, n.more(n.Goal, wfs.False, omitted, "attempt"))
	case len(children) == 0 && c.call.constraints != value.Nil:
		n.Note = "no fact or rule matches within the constraints on its variables"
	case len(children) == 0:
		n.Note = "no fact or rule matches"
	}
	return children
}
