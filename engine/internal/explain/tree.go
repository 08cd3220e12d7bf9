package explain

import (
	"fmt"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// node is a apitypes.Node while its tree grows.
type node struct {
	apitypes.Node
	parent   *node
	depth    int
	claim    *claim
	children []*node
	// open, if set, fills the node in and returns its children.
	open func() []*node
}

// tree lays out the justification of one answer.
type tree struct {
	*Explainer
	nodes int // the most it may have
	// loop has the attempts that show why the answer is undefined.
	loop map[*claim]*attempt
	// opened, if set, has the claims that are shown, so that none is shown twice.
	opened map[*claim]bool
}

func (e *Explainer) tree(root *claim, nodes int) apitypes.Node {
	defer e.unsettle()
	t := &tree{Explainer: e, nodes: nodes}
	if root.truth == wfs.Undefined {
		t.loop = t.findLoop(root)
	}
	top, fits := t.layOut(root)
	if !fits {
		t.opened = map[*claim]bool{}
		top, _ = t.layOut(root)
	}
	if root.truth == wfs.Undefined {
		const nodesPerRule, mostRules = 10, 10_000
		top.Residual = e.residual(root, min(max(nodes/nodesPerRule, 1), mostRules))
	}
	return e.export(top)
}

// layOut opens the nodes of the loop, and then the others breadth first. While
// claims may be shown twice, it gives up if there is no room for all.
func (t *tree) layOut(root *claim) (top *node, fits bool) {
	top = t.claimNode(nil, root, value.None, nil)
	room := t.nodes - 1
	for inLoop, others := []*node{top}, []*node(nil); len(inLoop)+len(others) > 0; {
		queue, urgent := &others, len(inLoop) > 0
		if urgent {
			queue = &inLoop
		}
		n := (*queue)[0]
		*queue = (*queue)[1:]
		if t.Meter.Tick(); n.open == nil {
			continue
		}
		children := n.open()
		switch {
		case len(children) == 0:
		case n.depth+1 >= t.request.MaxDepth:
			n.elide("deeper than max_depth")
		case len(children) <= room:
			n.children = children
		case t.opened == nil:
			return nil, false
		case room < 2 || n != top:
			n.elide(t.noRoom())
		default:
			n.children = children[:room]
			children[room-1].elide("with all that follows it, " + t.noRoom())
		}
		if t.opened != nil && n.claim != nil && len(n.children) > 0 && t.loop[n.claim] == nil {
			t.opened[n.claim] = true
		}
		room -= len(n.children)
		for _, child := range n.children {
			if urgent && child.Truth == apitypes.Undefined && (child.claim == nil || t.loop[child.claim] != nil) {
				inLoop = append(inLoop, child)
			} else {
				others = append(others, child)
			}
		}
	}
	return top, true
}

func (t *tree) noRoom() string {
	if t.nodes < t.request.MaxNodes {
		return "beyond what so many answers leave of max_nodes; ask about fewer"
	}
	return "beyond max_nodes"
}

func (n *node) elide(why string) {
	n.Node = apitypes.Node{Goal: n.Goal, Truth: n.Truth, Kind: apitypes.ElidedNode, Note: why}
	n.open = nil
}

func (n *node) child(kind, goal string, truth wfs.Truth) *node {
	child := &node{Node: apitypes.Node{Goal: goal, Truth: truthOf(truth), Kind: kind}, parent: n}
	if n != nil {
		child.depth = n.depth + 1
	}
	return child
}

// more returns the node that stands for further attempts or solutions of a goal, or for an unknown number if count is 0.
func (n *node) more(goal string, truth wfs.Truth, count int, noun string) *node {
	child := n.child(apitypes.ElidedNode, goal, truth)
	switch count {
	case 0:
		child.Note = "more " + noun + "s"
	case 1:
		child.Note = "1 more " + noun
	default:
		child.Note = fmt.Sprintf("%d more %ss", count, noun)
	}
	return child
}

// export may recurse, since the depth is bounded.
func (e *Explainer) export(n *node) apitypes.Node {
	exported := n.Node
	exported.Children = make([]apitypes.Node, len(n.children))
	for i, child := range n.children {
		exported.Children[i] = e.export(child)
	}
	const nodeBytes = 200
	e.heldBytes += int64(nodeBytes + len(n.Goal) + len(n.Rule))
	for name, text := range n.Bindings {
		e.heldBytes += int64(64 + len(name) + len(text))
	}
	e.Meter.Spend(nodeBytes)
	return exported
}

// settle makes ready a claim that is shown at a depth, and returns its attempt, if it has one.
func (t *tree) settle(c *claim, depth int) *attempt {
	if a := t.loop[c]; a != nil {
		return a
	}
	t.justify(c, t.request.MaxDepth-depth, t.nodes)
	if c.frontier || c.truth == wfs.False || len(c.attempts) == 0 {
		return nil
	}
	return &c.attempts[c.chosen]
}

// repeats marks a node whose claim is an ancestor's, or was shown before.
func (t *tree) repeats(n *node) bool {
	c, negated := n.claim, false
	for above := n.parent; above != nil; above = above.parent {
		negated = negated || above.Kind == apitypes.NegationNode
		other := above.claim
		// A loop through negation may come back to an answer by another call.
		looped := negated && c.truth == wfs.Undefined && c.predicate != nil &&
			other != nil && other.truth == c.truth && other.predicate == c.predicate && other.answer == c.answer
		switch {
		case other != c && !looped:
			continue
		case c.truth == wfs.Undefined && negated:
			n.Kind, n.Goal, n.Note = apitypes.CycleNode, above.Goal, "a loop through negation"
		case c.truth == wfs.False && !negated:
			n.Kind, n.Goal, n.Note = apitypes.CycleNode, above.Goal, "an unfounded loop: it could only follow from itself"
		case c.settled && !c.solved:
			n.Goal = above.Goal
			n.elide("it leads back here, and the search stopped before it found the reason that does not")
		default:
			n.Goal = above.Goal
			n.elide("explained above")
		}
		return true
	}
	if t.opened[c] {
		n.elide("explained elsewhere in this tree")
	}
	return t.opened[c]
}
