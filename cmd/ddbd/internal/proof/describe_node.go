package proof

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// shownGoal returns the goal of a node, with the names of its columns if it is wide.
func shownGoal(node *apitypes.Node) string { return cmp.Or(node.Named, node.Goal) }

// location returns "program:line" for the clause of a node, or "" if the node has no clause.
func location(node *apitypes.Node) string {
	if node.Source == nil {
		return ""
	}
	return fmt.Sprintf("%s:%d", node.Source.Program, node.Source.Line)
}

// failingGoal returns the false body goal at which a failed rule stopped. It returns nil if node
// is not a failed rule, or if that goal was left out of the explanation.
func failingGoal(node *apitypes.Node) *apitypes.Node {
	isFailedRule := node.Kind == apitypes.FailedNode && node.Source != nil && node.Note == ""
	if !isFailedRule || len(node.Children) == 0 {
		return nil
	}
	last := &node.Children[len(node.Children)-1]
	if last.Truth != apitypes.False || last.Kind == apitypes.ElidedNode {
		return nil
	}
	return last
}

// details returns the phrases that follow a node's truth value, such as "rule game:2".
func details(node *apitypes.Node) []string {
	var phrases []string
	switch {
	case node.Kind == apitypes.FactNode && node.Source != nil:
		phrases = append(phrases, "fact "+location(node))
	case node.Kind == apitypes.FactNode:
		return []string{strings.TrimSpace(node.Note + " fact")}
	case node.Source != nil:
		phrases = append(phrases, "rule "+location(node))
	}
	if node.Branch != "" {
		phrases = append(phrases, node.Branch+" branch")
	}
	switch {
	case node.Note != "":
		phrases = append(phrases, node.Note)
	case node.Kind == apitypes.CycleNode && node.Truth == apitypes.Undefined:
		phrases = append(phrases, "a loop through negation")
	case node.Kind == apitypes.CycleNode:
		phrases = append(phrases, "an unfounded loop")
	case node.Kind == apitypes.ElidedNode:
		phrases = append(phrases, "not shown")
	}
	return phrases
}
