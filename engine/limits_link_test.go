package engine

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

func openWithLargeProgram(t *testing.T) *DB {
	db, err := Open("", Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	var program strings.Builder
	for i := range slowToLink / 4 {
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
			if rules := db.rules.Load(); rules == nil || rules.schema != snapshot.SchemaVersion() {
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

func TestRulesLinkedAheadServeOnlyTheWriteForeseen(t *testing.T) {
	db := openWithLargeProgram(t)
	creation := func(name term.Atom) storage.Write {
		return storage.Write{Insert: []storage.Facts{{Relation: term.Indicator{Name: name, Arity: 1}, Rows: [][]term.Term{{name}}}}}
	}
	for _, c := range []struct {
		foreseen, applied term.Atom
		want              string
	}{{"other", "other", "nothing"}, {"another", "given", "given"}} {
		db.linkAhead(creation(c.foreseen))
		ahead := db.rules.Load().next.Load().unit
		if _, err := db.store.Apply(t.Context(), creation(c.applied)); err != nil {
			t.Fatal(err)
		}
		expectOnly(t, db, "has(X)", c.want)
		if used := db.rules.Load().unit == ahead; used != (c.foreseen == c.applied) {
			t.Errorf("after a write of %s, the use of the rules for %s is %t", c.applied, c.foreseen, used)
		}
	}
}
