package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// claimNode returns the node of a claim. goal is the frozen instance to show, or
// None for the claim's own. A compound goal that comes to one step is that step.
func (t *tree) claimNode(parent *node, c *claim, goal value.Word, source term.Term) *node {
	n := parent.child(apitypes.RuleNode, "", c.truth)
	if n.claim = c; c.truth == wfs.False {
		n.Kind = apitypes.FailedNode
	}
	shown := cmp.Or(goal, c.answer.term, c.call.term)
	if c.predicate == nil {
		shown, source = t.goalOf(c), c.source
		goal = cmp.Or(goal, shown)
		a := t.settle(c, n.depth)
		if a != nil {
			a = t.instantiated(c, a, goal)
			if shown = a.instance; len(a.steps) == 0 {
				n.Kind = apitypes.BuiltinNode // nothing but true
			}
		}
		if only := t.onlyStep(c, a); only != nil {
			return t.stepNodes(parent, only)[0]
		}
	}
	n.Goal, n.open = t.goalText(shown, source), func() []*node { return t.reasons(n, goal) }
	return n
}

// reasons fills in the node of a claim, and returns its children.
func (t *tree) reasons(n *node, goal value.Word) []*node {
	c := n.claim
	if t.tooCostly(c) {
		n.elide("too costly to derive again; ask about this goal itself")
		return nil
	}
	a := t.settle(c, n.depth)
	switch {
	case t.repeats(n):
	case c.frontier && a == nil:
		n.elide("the search stopped here")
	case c.truth == wfs.False:
		return t.failures(n, c)
	case a == nil:
		n.elide("it rests on an order of solutions that could not be found again")
	case a.clause == nil && c.predicate != nil && a.note == "":
		t.describeFact(n, c.answer.term)
	default:
		a = t.instantiated(c, a, goal)
		if t.describe(n, a); a.clause != nil && a.clause.Body == nil {
			n.Kind = apitypes.FactNode
		}
		return t.stepNodes(n, a.steps)
	}
	return nil
}

// onlyStep returns the steps of a compound goal's one attempt, if they make one node that has its truth.
func (t *tree) onlyStep(c *claim, a *attempt) []step {
	var steps []step
	if a != nil {
		steps = a.steps
	} else if shown := t.shownFailures(c); c.truth == wfs.False && len(shown) == 1 && shown[0].witness >= 0 && c.omitted == 0 && !c.partial {
		steps = shown[0].steps
	}
	if len(steps) == 0 || slices.ContainsFunc(steps[1:], func(s step) bool { return s.depth == 0 }) {
		return nil
	}
	if c.truth == wfs.False && t.isConjunction(t.goalOf(c)) {
		return nil // the goals after the first would be lost from sight
	}
	if steps[0].claim != nil && steps[0].claim.predicate == nil && steps[0].kind == callStep {
		return nil
	}
	return steps
}

func (t *tree) describe(n *node, a *attempt) {
	if n.Note = a.note; a.clause != nil {
		n.Source = &apitypes.Source{Program: a.clause.program, Line: a.clause.Line}
		n.Rule, n.Bindings = t.clauseText(a.clause), t.bindings(a)
	}
}

func (t *tree) describeFact(n *node, goal value.Word) {
	p := t.userPredicate(goal)
	from, _ := t.fact(p, goal)
	if n.Kind, n.Note = apitypes.FactNode, from.note; from.line > 0 {
		n.Source = &apitypes.Source{Program: p.Program, Line: from.line}
	}
}

// stepNodes returns a node for each of the least deep steps. The deeper ones are their children.
func (t *tree) stepNodes(parent *node, steps []step) (nodes []*node) {
	for len(steps) > 0 {
		end := 1
		for end < len(steps) && steps[end].depth > steps[0].depth {
			end++
		}
		nodes, steps = append(nodes, t.stepNode(parent, &steps[0], steps[1:end])), steps[end:]
	}
	return nodes
}

func (t *tree) stepNode(parent *node, s *step, inner []step) *node {
	if s.passed {
		n := parent.child(apitypes.ElidedNode, t.goalText(s.shown, s.source), wfs.False)
		n.Note = "false too, but only because the goal that is being explained is"
		return n
	}
	if s.kind == callStep {
		n := t.claimNode(parent, s.claim, s.shown, s.source)
		if s.near {
			n.Note = "one of the instances of the call that its rules come near to"
		}
		return n
	}
	n := parent.child(apitypes.BuiltinNode, t.goalText(s.shown, s.source), s.truth)
	switch s.kind {
	case factStep:
		if n.Kind, n.Note = apitypes.FailedNode, "no such fact"; s.truth != wfs.False {
			t.describeFact(n, s.shown)
		}
	case negationStep:
		if n.Kind = apitypes.NegationNode; s.claim != nil {
			n.open = func() []*node { return []*node{t.claimNode(n, s.claim, value.None, part(s.source, 0))} }
		}
	case aggregateStep:
		if t.userPredicate(s.shown) != nil {
			n.Kind, n.Note = apitypes.FailedNode, "its table keeps only the best value"
		}
		n.open = func() []*node { return t.solutionNodes(n, s) }
	default:
		truth := s.truth
		for _, deeper := range inner {
			if !deeper.aside {
				truth = min(truth, deeper.truth)
			}
		}
		n.Truth, n.Branch = truthOf(truth), [...]string{thenBranch: "then", elseBranch: "else"}[s.branch]
		n.open = func() []*node { return t.stepNodes(n, inner) }
	}
	return n
}
