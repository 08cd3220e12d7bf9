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
			explanation, err := db.Explain(t.Context(), engine.Query{Goal: goal}, engine.ExplainOptions{})
			if err != nil {
				t.Errorf("%s: %v", goal, err)
				continue
			}
			undefined := 0
			for _, root := range explanation.Explanations {
				kinds := map[string]bool{}
				collectKinds(t, root, kinds)
				if root.Truth == engine.Undefined {
					undefined++
				}
				lacksProof := len(root.Children) == 0 && root.Kind != "fact"
				lacksLoop := root.Truth == engine.Undefined && (!kinds["cycle"] || len(root.Residual) == 0)
				if lacksProof || lacksLoop {
					t.Errorf("%s is %s for no reason", root.Goal, root.Truth)
				}
			}
			wantTrees := 1 + strings.Count(answers, ", ")
			wantUndefined := strings.Count(answers, "?")
			wantFalse := answers == ""
			if len(explanation.Explanations) != wantTrees || undefined != wantUndefined || (explanation.Truth == engine.False) != wantFalse {
				t.Errorf("%s is %s with %d trees, %d of them undefined, but its answers are %q", goal, explanation.Truth, len(explanation.Explanations), undefined, answers)
			}
		}
	}
}

// collectKinds records in kinds the kind of every node in a tree. It fails the test if a step was
// elided for any reason other than being explained elsewhere or being one of many alike.
func collectKinds(t *testing.T, node engine.Node, kinds map[string]bool) {
	kinds[node.Kind] = true
	if node.Kind == "elided" && !strings.HasPrefix(node.Note, "explained ") && !strings.Contains(node.Note, "more ") {
		t.Errorf("%s is left out: %s", node.Goal, node.Note)
	}
	for _, child := range node.Children {
		collectKinds(t, child, kinds)
	}
}
