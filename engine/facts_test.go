package engine_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
)

// factBase is a database for tests that write facts and look at what is stored.
type factBase struct {
	*engine.DB
	t *testing.T
}

func openFactBase(t *testing.T, facts string) factBase {
	t.Helper()
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closeOrFail(t, db) })
	if _, err := db.InsertFacts(t.Context(), facts); err != nil {
		t.Fatal(err)
	}
	return factBase{db, t}
}

// holds checks the answers of a goal, each written as its values in source form.
func (b factBase) holds(goal string, want ...string) {
	b.t.Helper()
	result, err := b.Query(b.t.Context(), engine.Query{Goal: goal})
	if err != nil {
		b.t.Fatal(err)
	}
	var got []string
	for answer := range result.Answers() {
		got = append(got, sourceOfAll(answer.Values))
	}
	slices.Sort(got)
	if !slices.Equal(got, want) {
		b.t.Errorf("%s gives %q, want %q", goal, got, want)
	}
}

// refuses checks that write fails as described and changes nothing.
func (b factBase) refuses(code, message string, write func() error) {
	b.t.Helper()
	before := b.revision()
	err := write()
	known, ok := errors.AsType[*engine.Error](err)
	if !ok || known.Code != code || !strings.Contains(known.Message, message) {
		b.t.Errorf("got %#v, want %s with %q", err, code, message)
	}
	if b.revision() != before {
		b.t.Errorf("a write that failed with %v changed the database", err)
	}
}

func (b factBase) revision() uint64 {
	b.t.Helper()
	result, err := b.Write(b.t.Context(), engine.Transaction{})
	if err != nil {
		b.t.Fatal(err)
	}
	return result.Revision
}

type rowsByName = map[string][][]any

func TestWriteCountsRealChanges(t *testing.T) {
	db := openFactBase(t, "edge(1, 2). edge(2, 3).")
	before := db.revision()
	got, err := db.Write(t.Context(), engine.Transaction{
		Delete:     rowsByName{"edge": {{1, 2}, {8, 9}}},
		Insert:     rowsByName{"edge": {{2, 3}, {3, 4}, {3, 4}}, "ready": {{}}, "none": {}},
		IfRevision: &before,
	})
	if want := (engine.WriteResult{Revision: before + 1, Inserted: 2, Deleted: 1}); err != nil || got != want {
		t.Errorf("got %+v, %v, want %+v", got, err, want)
	}
	db.holds("ready, edge(X, Y)", "2, 3", "3, 4")
}

func TestBadTransactionsChangeNothing(t *testing.T) {
	db := openFactBase(t, "edge(1, 2).")
	for _, c := range []struct {
		tx            engine.Transaction
		code, message string
	}{
		{engine.Transaction{Insert: rowsByName{"a": {{1}}, "edge": {{3, 4}, {5}}}}, fault.BadData, "insert into edge, row 2: it has 1 value(s)"},
		{engine.Transaction{Delete: rowsByName{"edge": {{1, 2}}}, Insert: rowsByName{"edge": {{1}}}}, fault.BadData, "insert into edge, row 1"},
		{engine.Transaction{Delete: rowsByName{"edge": {{1, engine.Var{Name: "X"}}}}}, fault.BadData, `delete from edge, row 1: in column 2, the variable "X"`},
		{engine.Transaction{Insert: rowsByName{"": {{1}}}}, fault.BadRequest, "cannot be empty"},
		{engine.Transaction{Insert: rowsByName{"\xff": {{1}}}}, fault.BadRequest, "not valid UTF-8"},
		{engine.Transaction{Insert: rowsByName{"wide": {make([]any, 100_000)}}}, fault.BadData, "wide/100000"},
		{engine.Transaction{Insert: rowsByName{"is": {{1, 2}}}}, fault.Permission, "is"},
		{engine.Transaction{Insert: rowsByName{"edge": {{3, 4}}}, IfRevision: new(uint64(99))}, fault.Conflict, "not 99"},
	} {
		db.refuses(c.code, c.message, func() error {
			_, err := db.Write(t.Context(), c.tx)
			return err
		})
	}
}

func TestInsertFactsTakesAnyGroundTerms(t *testing.T) {
	db := openFactBase(t, "")
	got, err := db.InsertFacts(t.Context(), "p(1). % one\nq. p(1, [2.5, 3]). p(2). p(1).")
	if err != nil || got.Inserted != 4 {
		t.Errorf("got %+v, %v", got, err)
	}
	db.holds("q, p(X)", "1", "2")
	db.holds("p(X, [2.5, Y])", "1, 3")
}

func TestInsertFactsTakesOnlyFacts(t *testing.T) {
	db := openFactBase(t, "")
	for _, c := range []struct{ source, code, message string }{
		{"p(a, Ana).", fault.BadData, "line 2, column 6: p(a,Ana) has the variable Ana"},
		{"p(_).", fault.BadData, "has the variable _"},
		{"p :- q.", fault.BadData, "is a rule"},
		{":- dynamic p/1.", fault.BadData, "is a directive"},
		{"42.", fault.BadData, "line 2, column 1: 42 is not a fact"},
		{"[a, b].", fault.BadData, "is not a fact"},
		{"''(1).", fault.BadRequest, "line 2, column 1: the name"},
		{"p(1), p(2).", fault.Permission, "line 2, column 1"},
		{"p(1", fault.Syntax, "line 2"},
	} {
		db.refuses(c.code, c.message, func() error {
			_, err := db.InsertFacts(t.Context(), "good(1).\n"+c.source)
			return err
		})
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	db.refuses(fault.Cancelled, "cancelled", func() error {
		_, err := db.InsertFacts(cancelled, "good(1).")
		return err
	})
}

func TestDropRelation(t *testing.T) {
	db := openFactBase(t, "p(1). p(2). p(1, 2).")
	before := db.revision()
	if got, err := db.DropRelation(t.Context(), "p", 1); err != nil || got.Revision != before+1 {
		t.Errorf("got %+v, %v", got, err)
	}
	db.holds("p(X, Y)", "1, 2")
	for arity, code := range map[int]string{1: fault.NotFound, -1: fault.BadRequest} {
		db.refuses(code, "p", func() error {
			_, err := db.DropRelation(t.Context(), "p", arity)
			return err
		})
	}
}
