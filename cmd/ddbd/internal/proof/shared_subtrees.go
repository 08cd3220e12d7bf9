// Package proof draws explanations: as a tree of text, and as a graph for Graphviz.
//
// The functions here recurse over a tree. That is safe, because the engine and the JSON decoder
// both limit a tree's depth.
package proof

import (
	"fmt"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// A step is a node of an explanation as it is drawn.
type step struct {
	*apitypes.Node
	children []*step
	// target, if not nil, is the step that this step refers to instead of showing children. It is
	// an earlier copy of the same subtree or, for a cycle, the ancestor with the same goal.
	target *step
	// height is the number of levels drawn below this step.
	height int
}

// A stepBuilder converts nodes to steps, and replaces repeated subtrees with references.
type stepBuilder struct {
	// Equal subtrees have equal ids. idByKey holds the id for the serialised form of a subtree.
	idByKey  map[string]int
	idByNode map[*apitypes.Node]int
	// firstByID holds the step that shows each distinct subtree in full.
	firstByID map[int]*step
	// ancestors holds, by goal, the steps on the path from the root to the current node.
	ancestors map[string]*step
}

// buildSteps converts trees to steps, so that each distinct subtree is shown in full only once.
// A root always keeps its children.
func buildSteps(roots []apitypes.Node) []*step {
	builder := stepBuilder{
		idByKey:   map[string]int{},
		idByNode:  map[*apitypes.Node]int{},
		firstByID: map[int]*step{},
		ancestors: map[string]*step{},
	}
	steps := make([]*step, len(roots))
	for i := range roots {
		builder.assignIDs(&roots[i])
		steps[i] = builder.expand(&roots[i])
	}
	return steps
}

// assignIDs gives an id to every subtree of node, and returns the id of node itself.
func (b stepBuilder) assignIDs(node *apitypes.Node) int {
	var key strings.Builder
	fmt.Fprintf(&key, "%q %s %s %q %s %q", node.Goal, node.Truth, node.Kind, location(node), node.Branch, node.Note)
	for i := range node.Children {
		fmt.Fprint(&key, " ", b.assignIDs(&node.Children[i]))
	}
	id, known := b.idByKey[key.String()]
	if !known {
		id = len(b.idByKey)
		b.idByKey[key.String()] = id
	}
	b.idByNode[node] = id
	return id
}

// referOrExpand returns a reference for a cycle or a repeated subtree, and otherwise expands node.
func (b stepBuilder) referOrExpand(node *apitypes.Node) *step {
	if node.Kind == apitypes.CycleNode {
		return &step{Node: node, target: b.ancestors[node.Goal]}
	}
	first := b.firstByID[b.idByNode[node]]
	if first != nil && len(node.Children) > 0 {
		return &step{Node: node, target: first}
	}
	return b.expand(node)
}

// expand returns a step that shows node with its children.
func (b stepBuilder) expand(node *apitypes.Node) *step {
	expanded := &step{Node: node}
	if id := b.idByNode[node]; b.firstByID[id] == nil {
		b.firstByID[id] = expanded
	}
	shadowed := b.ancestors[node.Goal]
	b.ancestors[node.Goal] = expanded
	for i := range node.Children {
		child := b.referOrExpand(&node.Children[i])
		expanded.children = append(expanded.children, child)
		expanded.height = max(expanded.height, child.height+1)
	}
	b.ancestors[node.Goal] = shadowed
	return expanded
}
