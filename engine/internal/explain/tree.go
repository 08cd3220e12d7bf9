package explain

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/plain"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// node is a plain.Node while its tree grows.
type node struct {
	plain.Node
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
	loop map[*claim]int
	// opened, if set, has the claims that are shown, so that none is shown twice.
	opened map[*claim]bool
}

func (e *Explainer) tree(root *claim, nodes int) plain.Node {
	defer e.unsettle()
	t := &tree{Explainer: e, nodes: nodes}
	var residual []string
	if root.truth == wfs.Undefined {
		undefined := newRegion(root)
		t.loop = e.loop(undefined, e.request.MaxDepth, nodes)
		residual = e.residual(undefined, max(nodes/10, 1))
	}
	top, fits := t.grow(root)
	if !fits {
		t.opened = map[*claim]bool{}
		top, _ = t.grow(root)
	}
	top.Residual = residual
	return e.export(top)
}

// grow opens nodes breadth first, and reports whether there was room for all.
func (t *tree) grow(root *claim) (top *node, fits bool) {
	top = t.claimNode(nil, root, value.None, nil)
	room, fits := t.nodes-1, true
	for todo := []*node{top}; len(todo) > 0; todo = todo[1:] {
		n := todo[0]
		if t.Meter.Tick(); n.open == nil {
			continue
		}
		children := n.open()
		switch {
		case len(children) == 0:
		case n.depth+1 >= t.request.MaxDepth:
			n.elide("deeper than max_depth")
		case len(children) > room && t.opened == nil:
			return nil, false
		case len(children) > room && (room < 2 || n != top):
			n.elide("beyond max_nodes")
		case len(children) > room:
			n.children = append(children[:room-1], more(n, len(children)-room+1, "goals"))
		default:
			n.children = children
		}
		room -= len(n.children)
		todo = append(todo, n.children...)
	}
	return top, fits
}

func (n *node) elide(why string) {
	n.Node = plain.Node{Goal: n.Goal, Truth: n.Truth, Kind: plain.ElidedNode, Note: why}
}

func (n *node) child(kind, goal string, truth wfs.Truth) *node {
	child := &node{Node: plain.Node{Goal: goal, Truth: truthOf(truth), Kind: kind}, parent: n}
	if n != nil {
		child.depth = n.depth + 1
	}
	return child
}

// more returns the node that stands for further children, or for an unknown number if count is 0.
func more(parent *node, count int, what string) *node {
	n := parent.child(plain.ElidedNode, "...", wfs.False)
	if n.Truth, n.Note = parent.Truth, fmt.Sprintf("%d more %s", count, what); count == 0 {
		n.Note = "more " + what
	}
	return n
}

// export may recurse, since the depth is bounded.
func (e *Explainer) export(n *node) plain.Node {
	exported := n.Node
	exported.Children = make([]plain.Node, len(n.children))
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
	if i, inLoop := t.loop[c]; inLoop && i < len(c.attempts) {
		return &c.attempts[i]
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
		negated = negated || above.Kind == plain.NegationNode
		other := above.claim
		sameAnswer := other != nil && c.truth == wfs.Undefined && other.predicate == c.predicate && other.answer == c.answer
		switch {
		case other != c && !(sameAnswer && negated && c.predicate != nil):
			continue
		case c.truth == wfs.Undefined && negated:
			n.Kind, n.Goal, n.Note = plain.CycleNode, above.Goal, "a loop through negation"
		case c.truth == wfs.False && !negated:
			n.Kind, n.Goal, n.Note = plain.CycleNode, above.Goal, "an unfounded loop: it could only follow from itself"
		default:
			n.elide("explained above")
		}
		return true
	}
	if t.opened[c] {
		n.elide("explained elsewhere in this tree")
		return true
	}
	if t.opened != nil && slices.ContainsFunc(c.attempts, func(a attempt) bool { return len(a.steps) > 0 }) {
		t.opened[c] = true
	}
	return false
}
