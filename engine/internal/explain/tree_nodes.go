package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/plain"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// claimNode returns the node of a claim. goal is the frozen instance to show, or
// None for the claim's own. A compound goal that comes to one step is that step.
func (t *tree) claimNode(parent *node, c *claim, goal value.Word, source term.Term) *node {
	n := parent.child(plain.RuleNode, "", c.truth)
	if n.claim = c; c.truth == wfs.False {
		n.Kind = plain.FailedNode
	}
	if c.predicate == nil {
		a := t.settle(c, n.depth)
		_, parts := t.Pool.Parts(c.call.term)
		shown := parts[1]
		if a != nil {
			a = t.instantiated(c, a, goal)
			shown = a.instance
		}
		if only := t.onlyStep(c, a); only != nil {
			return t.stepNodes(parent, only)[0]
		}
		n.Goal = t.goalText(shown, c.source)
	} else {
		n.Goal = t.goalText(cmp.Or(goal, c.answer.term, c.call.term), source)
	}
	n.open = func() []*node {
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
				n.Kind = plain.FactNode
			}
			return t.stepNodes(n, a.steps)
		}
		return nil
	}
	return n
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
	if _, parts := t.Pool.Parts(c.call.term); c.truth == wfs.False && t.isConjunction(parts[1]) {
		return nil // the goals after the first would be lost from sight
	}
	if steps[0].claim != nil && steps[0].claim.predicate == nil && steps[0].kind == callStep {
		return nil
	}
	return steps
}

func (t *tree) describe(n *node, a *attempt) {
	if n.Note = a.note; a.clause != nil {
		n.Source = &plain.Source{Program: a.clause.program, Line: a.clause.Line}
		n.Rule, n.Bindings = t.clauseText(a.clause), t.bindings(a)
	}
}

func (t *tree) describeFact(n *node, goal value.Word) {
	p := t.userPredicate(goal)
	from, _ := t.fact(p, goal)
	if n.Kind, n.Note = plain.FactNode, from.note; from.line > 0 {
		n.Source = &plain.Source{Program: p.Program, Line: from.line}
	}
}

// shownFailures returns the attempts of a false claim, each cut after its witness.
func (t *tree) shownFailures(c *claim) (shown []attempt) {
	for _, a := range c.attempts {
		if a.witness >= 0 {
			a.steps = a.steps[:a.witness+1]
		}
		sameSteps := func(b attempt) bool {
			return a.clause == b.clause && slices.EqualFunc(a.steps, b.steps, func(x, y step) bool { return x.shown == y.shown && x.branch == y.branch })
		}
		// The branch that was taken shows why the other was not.
		implied := a.witness >= 0 && a.steps[a.witness].implied
		if !implied && (c.effort == 0 || !slices.ContainsFunc(shown, sameSteps)) {
			shown = append(shown, a)
		}
	}
	return shown
}

func (t *tree) failures(n *node, c *claim) (children []*node) {
	shown, omitted := t.shownFailures(c), c.omitted
	if len(shown) == 1 && c.predicate == nil && omitted == 0 && !c.partial {
		n.Note = shown[0].note
		return t.stepNodes(n, shown[0].steps)
	}
	for i, a := range shown {
		if first := i - t.shownAttempts(); first >= 0 && shown[first].clause == a.clause {
			omitted++
			continue
		}
		child := n.child(plain.FailedNode, t.instanceText(&a, c.source), wfs.False)
		t.describe(child, &a)
		child.open = func() []*node { return t.stepNodes(child, a.steps) }
		children = append(children, child)
	}
	switch {
	case c.partial:
		children = append(children, more(n, 0, "attempts, which fail too"))
	case omitted > 0:
		children = append(children, more(n, omitted, "attempts, which get no further"))
	case len(children) == 0:
		n.Note = "no fact or rule matches"
	}
	return children
}

// stepNodes returns a node for each of the least deep steps. The deeper ones are their children.
func (t *tree) stepNodes(parent *node, steps []step) (nodes []*node) {
	for len(steps) > 0 {
		end := 1
		for end < len(steps) && steps[end].depth > steps[0].depth {
			end++
		}
		n := t.stepNode(parent, &steps[0], steps[1:end])
		if steps = steps[end:]; len(steps) > 0 && n.Truth == plain.False {
			n.elide("false too, but only because the goal that is being explained is")
			n.open = nil
		}
		nodes = append(nodes, n)
	}
	return nodes
}

func (t *tree) stepNode(parent *node, s *step, inner []step) *node {
	if s.kind == callStep {
		return t.claimNode(parent, s.claim, s.shown, s.source)
	}
	n := parent.child(plain.BuiltinNode, t.goalText(s.shown, s.source), s.truth)
	switch s.kind {
	case factStep:
		if n.Kind, n.Note = plain.FailedNode, "no such fact"; s.truth != wfs.False {
			t.describeFact(n, s.shown)
		}
	case negationStep:
		if n.Kind = plain.NegationNode; s.claim != nil {
			n.open = func() []*node { return []*node{t.claimNode(n, s.claim, value.None, part(s.source, 0))} }
		}
	case aggregateStep:
		if t.userPredicate(s.shown) != nil {
			n.Kind, n.Note = plain.FailedNode, "its table keeps only the best value"
		}
		n.open = func() []*node { return t.solutionNodes(n, s.claim) }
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

// solutionNodes explains the first solutions of the goal that an aggregate ranges over, or why there is none.
func (t *tree) solutionNodes(n *node, none *claim) (nodes []*node) {
	var found []*claim
	allowance := t.allowance(false)
	t.thawed(none.call, func(call value.Word) {
		_, parts := t.Parts(call)
		_ = t.ask(parts[1], func(truth wfs.Truth, _ value.Word) bool { // the step has said what an error led to
			found = append(found, &claim{claimKey: claimKey{none.callKey, t.freeze(parts[0]), truth}})
			return len(found) < allowance && !t.mayNotEnd(parts[1], 0) || len(found) < t.shownAttempts() && n.Truth != plain.False
		})
	})
	if t.work -= len(found); len(found) == 0 {
		return []*node{t.claimNode(n, none, value.None, nil)}
	}
	slices.SortStableFunc(found, func(a, b *claim) int { return t.compare(a.answer.term, b.answer.term) })
	shown := found[:min(len(found), t.shownAttempts())]
	for i, c := range shown {
		shown[i] = t.claim(c.claimKey, none.owner)
	}
	for _, c := range shown {
		nodes = append(nodes, t.claimNode(n, c, value.None, nil))
	}
	if len(found) == allowance {
		nodes = append(nodes, more(n, 0, "solutions"))
	} else if len(found) > len(shown) {
		nodes = append(nodes, more(n, len(found)-len(shown), "solutions"))
	}
	return nodes
}
