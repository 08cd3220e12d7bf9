package storage

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// followedBy returns a load whose rows go on with whatever end yields.
func followedBy(l Load, end func(yield func([]term.Term, error) bool)) Load {
	rows := l.Rows
	l.Rows = func(yield func([]term.Term, error) bool) {
		for row, err := range rows {
			if !yield(row, err) {
				return
			}
		}
		end(yield)
	}
	return l
}

func TestFailedLoadChangesNothing(t *testing.T) {
	s := openStore(t, t.TempDir(), cached, tinyTuning)
	must(s.Load(t.Context(), chain(5)))
	dropped := errors.New("the connection was dropped")
	_, err := s.Load(t.Context(), followedBy(chain(999), func(yield func([]term.Term, error) bool) { yield(nil, dropped) }))
	if !errors.Is(err, dropped) || errors.Unwrap(err) != nil {
		t.Errorf("got %v, want the producer's own error", err)
	}
	_, err = s.Load(t.Context(), followedBy(chain(999), func(yield func([]term.Term, error) bool) { yield(ints(1), nil) }))
	wantError(t, err, fault.BadData, "row 1000 of edge/2")
	ctx, cancel := context.WithCancel(t.Context())
	_, err = s.Load(ctx, followedBy(chain(999), func(func([]term.Term, error) bool) { cancel() }))
	wantError(t, err, fault.Cancelled, "")
	if snapshot(t, s).Revision() != 1 || count(s, edge) != 5 {
		t.Errorf("edge/2 has %d facts", count(s, edge))
	}
}

func TestWritesGoOnWhileALoadReads(t *testing.T) {
	s := openStore(t, t.TempDir(), cached, tinyTuning)
	result := must(s.Load(t.Context(), followedBy(chain(500), func(func([]term.Term, error) bool) {
		must(s.Apply(t.Context(), Write{Insert: facts(edge, ints(-1, -1), ints(0, 1))}))
		if got := count(s, edge); got != 2 {
			t.Errorf("%d facts are visible during the load", got)
		}
	})))
	if result != (Result{2, 499, 0, 1}) || count(s, edge) != 501 {
		t.Errorf("got %+v and %d facts", result, count(s, edge))
	}
}

func TestDeleteLoadMeetsValuesStoredMeanwhile(t *testing.T) {
	s := openStore(t, t.TempDir(), cached, tinyTuning)
	late := []term.Term{term.Atom("late")}
	l := Load{Relation: node, Mode: Delete, Rows: generate(50, func(int) []term.Term { return late })}
	result := must(s.Load(t.Context(), followedBy(l, func(yield func([]term.Term, error) bool) {
		must(s.Apply(t.Context(), Write{Insert: facts(node, late)}))
		yield([]term.Term{term.Atom("never stored")}, nil)
	})))
	if _, found, _ := snapshot(t, s).Find([]byte("anever stored")); found || result.Deleted != 1 {
		t.Errorf("got %+v; the last value is in the dictionary: %v", result, found)
	}
}

func TestOnlyDropsAndAFullJournalWaitForALoad(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := openStore(t, t.TempDir(), cached, tinyTuning)
		release, err := s.loadLocks.Lock(t.Context(), edge)
		if err != nil {
			t.Fatal(err)
		}
		done := make(chan Result, 2)
		later := func(w Write) {
			go func() { done <- must(s.Apply(t.Context(), w)) }()
			synctest.Wait()
		}
		later(Write{Insert: facts(edge, ints(0, 0))})
		<-done
		later(Write{Drop: []term.Indicator{edge}})
		must(s.Load(t.Context(), chain(tinyTuning.editRows/2)))
		later(Write{Insert: facts(edge, ints(-1, -1))})
		must(s.Apply(t.Context(), Write{Insert: facts(node, ints(1))}))
		release()
		if first, second := <-done, <-done; first.Revision+second.Revision != 4+5 {
			t.Errorf("the waiting writes got %+v and %+v", first, second)
		}
	})
}

func TestScanSkipsRowsThatMovedAheadOfIt(t *testing.T) {
	const rows = 100
	s := openStore(t, t.TempDir(), onDisk, tinyTuning)
	must(s.Load(t.Context(), chain(rows)))
	shape := s.committed.Load().relation(edge).layout().shape(0)
	stream, next := s.scan(t.Context(), shape, allColumns(shape)), int64(0)
	for chunk := stream.Peek(); len(chunk) > 0; chunk = stream.Peek() {
		var read [][]term.Term
		for row := range slices.Chunk(chunk, 2) {
			if next++; row[1].Int() != next {
				t.Fatalf("got %v as row %d", row, next)
			}
			read = append(read, ints(int(next-1), int(next)))
		}
		// The one row that is left joins the block that comes next.
		must(s.Apply(t.Context(), Write{Delete: facts(edge, read[1:]...)}))
		stream.Skip(len(chunk))
	}
	if next != rows || stream.Err() != nil {
		t.Errorf("the scan ended after %d rows: %v", next, stream.Err())
	}
}

func TestLoadOfManyAtoms(t *testing.T) {
	tune := tinyTuning
	tune.intakeWords, tune.directTerms = 400, 100
	s := openStore(t, t.TempDir(), onDisk, tune)
	var rows [][]term.Term
	for i := range 3000 {
		name := term.Atom(fmt.Sprint("n", i))
		rows = append(rows, []term.Term{name, []term.Term{term.Atom(fmt.Sprint("n", i*7%500)), term.New("f", name), term.Nil}[i%3]})
	}
	must(s.Load(t.Context(), Load{Relation: edge, Rows: generate(len(rows), func(i int) []term.Term { return rows[i] })}))
	snap := snapshot(t, s)
	if err := checkFacts(must(snap.Relation(edge)), value.NewPool(snap), rows); err != nil {
		t.Error(err)
	}
}

func TestSmallAppendKeepsTheRelationInPlace(t *testing.T) {
	s := openStore(t, t.TempDir(), cached, tinyTuning)
	must(s.Load(t.Context(), chain(5000)))
	before := s.committed.Load().relation(edge).forest
	result := must(s.Load(t.Context(), Load{Relation: edge, Rows: generate(3, func(i int) []term.Term { return ints(i, i) })}))
	if after := s.committed.Load().relation(edge).forest; after != before || result.Inserted != 3 {
		t.Errorf("got %+v, in forest %d instead of %d", result, after, before)
	}
}
