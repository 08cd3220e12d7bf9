package engine

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/storage"
)

func openWithLargeProgram(t *testing.T) *DB {
	db, err := Open("", Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	var program strings.Builder
	for i := range schema.SlowToLink / 4 {
		fmt.Fprintf(&program, "known(%d).\n", i)
	}
	program.WriteString("has(X) :- catch(given(X), _, X = nothing).")
	if _, err := db.PutProgram(t.Context(), "large", program.String()); err != nil {
		t.Fatal(err)
	}
	return db
}

func expectOnly(t *testing.T, db *DB, goal string, want any) {
	t.Helper()
	result, err := db.Query(t.Context(), Query{Goal: goal})
	if err != nil || result.Count != 1 {
		t.Fatalf("%s gave %v, %v", goal, result, err)
	}
	for answer := range result.Answers() {
		if answer.Values[0] != want {
			t.Errorf("%s gave %v, want %v", goal, answer.Values[0], want)
		}
	}
}

func TestWritesLeaveLargeProgramsLinked(t *testing.T) {
	db, ctx := openWithLargeProgram(t), t.Context()
	after := func(_ any, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		_ = db.view(func(snapshot *storage.Snapshot) error {
			if db.schema.Linked(snapshot) == nil {
				t.Error("the next query would have to link the programs")
			}
			return nil
		})
	}
	after(nil, nil)
	after(db.InsertFacts(ctx, "given(written)."))
	expectOnly(t, db, "has(X)", "written")
	after(db.DropRelation(ctx, "given", 1))
	expectOnly(t, db, "has(X)", "nothing")
	after(db.Load(ctx, "given", strings.NewReader(`["loaded"]`), LoadOptions{Format: "jsonl"}))
	expectOnly(t, db, "has(X)", "loaded")
	after(db.PutProgram(ctx, "small", "wrapped(Y) :- has(X), atom_concat(new_, X, Y)."))
	expectOnly(t, db, "wrapped(X)", "new_loaded")
	after(db.DeleteProgram(ctx, "small"))
	expectOnly(t, db, "catch(wrapped(X), _, X = gone)", "gone")
}
