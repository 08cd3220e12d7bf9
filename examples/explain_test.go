package examples_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestEveryAnswerCanBeExplained(t *testing.T) {
	for _, example := range examples {
		db := load(t, example.files)
		for goal, answers := range example.answers {
			e, err := db.Explain(t.Context(), engine.Query{Goal: goal}, engine.ExplainOptions{})
			if err != nil {
				t.Errorf("%s: %v", goal, err)
				continue
			}
			undefined := 0
			for _, root := range e.Explanations {
				kinds := map[string]bool{}
				survey(t, root, kinds)
				if root.Truth == engine.Undefined {
					undefined++
				}
				if len(root.Children) == 0 && root.Kind != "fact" || root.Truth == engine.Undefined && (!kinds["cycle"] || len(root.Residual) == 0) {
					t.Errorf("%s is %s for no reason", root.Goal, root.Truth)
				}
			}
			if len(e.Explanations) != 1+strings.Count(answers, ", ") || undefined != strings.Count(answers, "?") || (e.Truth == engine.False) != (answers == "") {
				t.Errorf("%s is %s with %d trees, %d of them undefined, but its answers are %q", goal, e.Truth, len(e.Explanations), undefined, answers)
			}
		}
	}
}

// survey notes the kinds of node in a tree, and fails if a step is missing from it.
func survey(t *testing.T, node engine.Node, kinds map[string]bool) {
	kinds[node.Kind] = true
	if node.Kind == "elided" && !strings.HasPrefix(node.Note, "explained ") && !strings.Contains(node.Note, "more ") {
		t.Errorf("%s is left out: %s", node.Goal, node.Note)
	}
	for _, child := range node.Children {
		survey(t, child, kinds)
	}
}
