package engine_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestConcurrentQueriesAssumeNewRelationsOfALargeProgram(t *testing.T) {
	var program strings.Builder
	for i := range 25_000 {
		fmt.Fprintf(&program, "big(%d, %d).\n", i, i+1)
	}
	db := openWithProgram(t, engine.Options{}, program.String())
	var queries sync.WaitGroup
	for i := range 4 {
		queries.Go(func() {
			name := fmt.Sprint("new", i%2)
			explained, err := db.Explain(t.Context(), engine.Query{
				Goal: name + "(X), big(X, Y)", Assume: map[string][][]any{name: {{i}}},
			}, engine.ExplainOptions{})
			if err != nil {
				t.Error(err)
			} else if fact := explained.Explanations[0].Children[1]; fact.Source.Line != i+1 {
				t.Errorf("%s is at line %d, want %d", fact.Goal, fact.Source.Line, i+1)
			}
		})
	}
	queries.Wait()
}
