package explain

import (
	"fmt"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// node is an apitypes.Node in a tree that is being built.
type node struct {
	apitypes.Node
	parent *node
	depth  int
	// outcome is the answer or the failure of a call that the node shows. It is nil if the node
	// shows an attempt (one path through a clause) or a step such as a fact.
	outcome  *outcome
	children []*node
	// open completes the node and returns its children. It is nil for a node that is known to be a leaf.
	// Putting that work off means that only outcomes which the tree has room for are justified.
	open func() []*node
}

// treeBuilder lays out the justification of one root outcome as a tree.
type treeBuilder struct {
	*Explainer
	maxNodes int
	// loop has the derivations that lead an undefined root round a loop through negation.
	// They take precedence over the derivations that the search chooses.
	loop map[*outcome]*attempt
	// explained has the outcomes whose reasons the tree shows already. While it is nil,
	// the reasons of an outcome are repeated wherever the outcome occurs.
	explained map[*outcome]bool
}

// buildTree returns the tree of a root outcome. If the full tree has more than
// maxNodes nodes, it shows the reasons of each outcome only once, and elides what still does not fit.
func (e *Explainer) buildTree(root *outcome, maxNodes int) apitypes.Node {
	defer e.forgetProvisional()
	builder := &treeBuilder{Explainer: e, maxNodes: maxNodes}
	if root.truth == wfs.Undefined {
		builder.loop = builder.findLoop(root)
	}
	top, fits := builder.layOut(root)
	if !fits {
		builder.explained = map[*outcome]bool{}
		top, _ = builder.layOut(root)
	}
	if root.truth == wfs.Undefined {
		const nodesPerRule, maxRules = 10, 10_000
		top.Residual = e.residualRules(root, min(max(maxNodes/nodesPerRule, 1), maxRules))
	}
	return e.export(top)
}

// layOut opens the nodes on the loop through negation first, and then the others breadth first.
// When it runs out of nodes it elides the rest or, if t.explained is nil, gives up and reports false.
func (t *treeBuilder) layOut(root *outcome) (top *node, fits bool) {
	top = t.outcomeNode(nil, root, value.None, nil)
	nodesLeft := t.maxNodes - 1
	loopQueue := []*node{top}
	var otherQueue []*node
	for len(loopQueue)+len(otherQueue) > 0 {
		onLoop := len(loopQueue) > 0
		queue := &otherQueue
		if onLoop {
			queue = &loopQueue
		}
		current := (*queue)[0]
		*queue = (*queue)[1:]
		t.meter.Tick()
		if current.open == nil {
			continue
		}
		children := current.open()
		switch {
		case len(children) == 0:
		case current.depth+1 >= t.request.MaxDepth:
			current.elide("deeper than max_depth")
		case len(children) <= nodesLeft:
			current.children = children
		case t.explained == nil:
			return nil, false
		case nodesLeft < 2 || current != top:
			current.elide(t.maxNodesNote())
		default: // The root keeps as many children as fit, so that the tree shows something.
			current.children = children[:nodesLeft]
			children[nodesLeft-1].elide("with all that follows it, " + t.maxNodesNote())
		}
		if t.explained != nil && current.outcome != nil && len(current.children) > 0 && t.loop[current.outcome] == nil {
			t.explained[current.outcome] = true
		}
		nodesLeft -= len(current.children)
		for _, child := range current.children {
			if onLoop && t.continuesLoop(child) {
				loopQueue = append(loopQueue, child)
			} else {
				otherQueue = append(otherQueue, child)
			}
		}
	}
	return top, true
}

// continuesLoop reports whether the child of a node on the loop through negation may be on the loop too.
func (t *treeBuilder) continuesLoop(child *node) bool {
	return child.Truth == apitypes.Undefined && (child.outcome == nil || t.loop[child.outcome] != nil)
}

// maxNodesNote returns the note for a node whose children do not fit in the tree.
func (t *treeBuilder) maxNodesNote() string {
	if t.maxNodes < t.request.MaxNodes {
		return "beyond what so many answers leave of max_nodes; ask about fewer"
	}
	return "beyond max_nodes"
}

// elide turns the node into a leaf whose note says why its reasons are not shown.
func (n *node) elide(note string) {
	n.Node = apitypes.Node{Goal: n.Goal, Truth: n.Truth, Kind: apitypes.ElidedNode, Note: note}
	n.open = nil
}

// newNode returns a node below parent, or a root if parent is nil. It does not add the node to parent.children.
func newNode(parent *node, kind, goal string, truth wfs.Truth) *node {
	created := &node{Node: apitypes.Node{Goal: goal, Truth: apiTruth(truth), Kind: kind}, parent: parent}
	if parent != nil {
		created.depth = parent.depth + 1
	}
	return created
}

// newOmissionNode returns a leaf that stands for the attempts or solutions of a goal that are not shown.
// noun says which of the two they are. count is their number, or 0 if that is unknown.
func newOmissionNode(parent *node, goal string, truth wfs.Truth, count int, noun string) *node {
	leaf := newNode(parent, apitypes.ElidedNode, goal, truth)
	switch count {
	case 0:
		leaf.Note = "more " + noun + "s"
	case 1:
		leaf.Note = "1 more " + noun
	default:
		leaf.Note = fmt.Sprintf("%d more %ss", count, noun)
	}
	return leaf
}

// export converts a finished tree to its API form, and charges the query for the memory.
// The recursion is safe, because Request.MaxDepth bounds it.
func (e *Explainer) export(top *node) apitypes.Node {
	exported := top.Node
	exported.Children = make([]apitypes.Node, len(top.children))
	for i, child := range top.children {
		exported.Children[i] = e.export(child)
	}
	const nodeBytes, bindingBytes = 200, 64
	e.heldBytes += int64(nodeBytes + len(top.Goal) + len(top.Rule))
	for name, text := range top.Bindings {
		e.heldBytes += int64(bindingBytes + len(name) + len(text))
	}
	e.meter.Spend(nodeBytes)
	return exported
}

// chooseDerivation justifies an outcome that is shown at a depth, and returns the derivation
// to show. It returns nil for a failure, and for an answer of which no derivation is known.
func (t *treeBuilder) chooseDerivation(target *outcome, depth int) *attempt {
	if onLoop := t.loop[target]; onLoop != nil {
		return onLoop
	}
	t.justify(target, t.request.MaxDepth-depth, t.maxNodes)
	if target.search.frontier || target.truth == wfs.False || len(target.attempts) == 0 {
		return nil
	}
	return &target.attempts[target.search.chosen]
}

// markIfRepeated turns a node into a cycle or an elided leaf if an ancestor has the same outcome,
// or if the outcome is explained elsewhere in the tree. It reports whether it did.
func (t *treeBuilder) markIfRepeated(current *node) bool {
	target := current.outcome
	throughNegation := false
	for ancestor := current.parent; ancestor != nil; ancestor = ancestor.parent {
		throughNegation = throughNegation || ancestor.Kind == apitypes.NegationNode
		// A loop through negation may come back to the same answer by way of a different call.
		repeats := ancestor.outcome == target || throughNegation && sameUndefinedAnswer(target, ancestor.outcome)
		if !repeats {
			continue
		}
		current.Goal = ancestor.Goal
		switch {
		case target.truth == wfs.Undefined && throughNegation:
			current.Kind = apitypes.CycleNode
			current.Note = "a loop through negation"
		case target.truth == wfs.False && !throughNegation:
			current.Kind = apitypes.CycleNode
			current.Note = "an unfounded loop: it could only follow from itself"
		case target.search.final && !target.search.justified:
			current.elide("it leads back here, and the search stopped before it found the reason that does not")
		default:
			current.elide("explained above")
		}
		return true
	}
	if t.explained[target] {
		current.elide("explained elsewhere in this tree")
		return true
	}
	return false
}

// sameUndefinedAnswer reports whether two outcomes are the same undefined answer of one predicate. other may be nil.
func sameUndefinedAnswer(target, other *outcome) bool {
	if other == nil || target.truth != wfs.Undefined || target.call.isCompound() {
		return false
	}
	return other.truth == target.truth && other.call.predicate == target.call.predicate && other.answer == target.answer
}
