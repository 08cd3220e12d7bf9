package engine_test

import (
	"context"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// sized returns the size of a test: full, or short under -short.
func sized(full, short int) int {
	if testing.Short() {
		return min(full, short)
	}
	return full
}

// onBothPaths runs a test on a database with the join kernel, and on one without.
func onBothPaths(t *testing.T, program string, test func(*testing.T, *engine.DB)) {
	t.Run("kernel", func(t *testing.T) { test(t, openWithProgram(t, engine.Options{}, program)) })
	t.Run("machine", func(t *testing.T) {
		db := openWithProgram(t, engine.Options{}, program)
		db.ForceTermMachine()
		test(t, db)
	})
}

func resultOf(t *testing.T, db *engine.DB, query engine.Query) *engine.Result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	result, err := db.Query(ctx, query)
	if err != nil {
		t.Fatalf("%.200s: %.400v", query.Goal, err)
	}
	return result
}

func expectTruth(t *testing.T, db *engine.DB, goal string, want engine.Truth) *engine.Result {
	t.Helper()
	result := resultOf(t, db, engine.Query{Goal: goal})
	if result.Truth != want {
		t.Errorf("%.200s is %s, want %s", goal, result.Truth, want)
	}
	return result
}

func storeProgram(t *testing.T, db *engine.DB, name, source string) {
	t.Helper()
	if _, err := db.PutProgram(t.Context(), name, source); err != nil {
		t.Fatalf("%.200s: %.400v", source, err)
	}
}

func storeFacts(t *testing.T, db *engine.DB, source string) {
	t.Helper()
	if _, err := db.InsertFacts(t.Context(), source); err != nil {
		t.Fatal(err)
	}
}

func storeEdges(t *testing.T, db *engine.DB, relation string, edges [][]any) {
	t.Helper()
	if _, err := db.Write(t.Context(), engine.Transaction{Insert: map[string][][]any{relation: edges}}); err != nil {
		t.Fatal(err)
	}
}

// chainOfEdges returns the rows (i, i+1) for i below length.
func chainOfEdges(length int) [][]any {
	edges := make([][]any, length)
	for i := range edges {
		edges[i] = []any{i, i + 1}
	}
	return edges
}
