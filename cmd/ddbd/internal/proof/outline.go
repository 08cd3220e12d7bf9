// Package proof draws explanations: as a tree of text, and as a graph for Graphviz.
//
// Its walks recurse, since the engine and the JSON reader both bound a tree's depth.
package proof

import (
	"fmt"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// A step is a node as it is drawn.
type step struct {
	*apitypes.Node
	children []*step
	// same is the step that shows this one's subtree in its place, or the ancestor to which a cycle returns.
	same *step
	// height counts the levels that are drawn below.
	height int
}

// An outliner finds the subtrees that repeat.
type outliner struct {
	shapes    map[string]int // numbers each distinct subtree
	shapeOf   map[*apitypes.Node]int
	first     map[int]*step
	ancestors map[string]*step // by goal
}

// outline returns the trees with each subtree in full only once. A root always keeps its children.
func outline(roots []apitypes.Node) []*step {
	o := outliner{map[string]int{}, map[*apitypes.Node]int{}, map[int]*step{}, map[string]*step{}}
	steps := make([]*step, len(roots))
	for i := range roots {
		o.number(&roots[i])
		steps[i] = o.expand(&roots[i])
	}
	return steps
}

func (o outliner) number(n *apitypes.Node) int {
	var shape strings.Builder
	fmt.Fprintf(&shape, "%q %s %s %q %s %q", n.Goal, n.Truth, n.Kind, place(n), n.Branch, n.Note)
	for i := range n.Children {
		fmt.Fprint(&shape, " ", o.number(&n.Children[i]))
	}
	number, known := o.shapes[shape.String()]
	if !known {
		number = len(o.shapes)
		o.shapes[shape.String()] = number
	}
	o.shapeOf[n] = number
	return number
}

func (o outliner) visit(n *apitypes.Node) *step {
	if n.Kind == apitypes.CycleNode {
		return &step{Node: n, same: o.ancestors[n.Goal]}
	}
	if first := o.first[o.shapeOf[n]]; first != nil && len(n.Children) > 0 {
		return &step{Node: n, same: first}
	}
	return o.expand(n)
}

func (o outliner) expand(n *apitypes.Node) *step {
	s, outer := &step{Node: n}, o.ancestors[n.Goal]
	if o.first[o.shapeOf[n]] == nil {
		o.first[o.shapeOf[n]] = s
	}
	o.ancestors[n.Goal] = s
	for i := range n.Children {
		child := o.visit(&n.Children[i])
		s.children, s.height = append(s.children, child), max(s.height, child.height+1)
	}
	o.ancestors[n.Goal] = outer
	return s
}

func place(n *apitypes.Node) string {
	if n.Source == nil {
		return ""
	}
	return fmt.Sprintf("%s:%d", n.Source.Program, n.Source.Line)
}

// stopper returns the goal that stopped an attempt at a rule, or nil for any other node.
func stopper(n *apitypes.Node) *apitypes.Node {
	if n.Kind != apitypes.FailedNode || n.Source == nil || n.Note != "" || len(n.Children) == 0 {
		return nil
	}
	if last := &n.Children[len(n.Children)-1]; last.Truth == apitypes.False && last.Kind != apitypes.ElidedNode {
		return last
	}
	return nil
}

// details returns what is said of a node after its truth value.
func details(n *apitypes.Node) []string {
	var phrases []string
	switch {
	case n.Kind == apitypes.FactNode && n.Source != nil:
		phrases = append(phrases, "fact "+place(n))
	case n.Kind == apitypes.FactNode:
		return []string{strings.TrimSpace(n.Note + " fact")}
	case n.Source != nil:
		phrases = append(phrases, "rule "+place(n))
	}
	if n.Branch != "" {
		phrases = append(phrases, n.Branch+" branch")
	}
	switch {
	case n.Note != "":
		phrases = append(phrases, n.Note)
	case n.Kind == apitypes.CycleNode && n.Truth == apitypes.Undefined:
		phrases = append(phrases, "a loop through negation")
	case n.Kind == apitypes.CycleNode:
		phrases = append(phrases, "an unfounded loop")
	case n.Kind == apitypes.ElidedNode:
		phrases = append(phrases, "not shown")
	}
	return phrases
}
