package storage

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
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
	l := Load{Relation: node, Mode: Delete, Rows: generate(100, func(int) []term.Term { return late })}
	result := must(s.Load(t.Context(), followedBy(l, func(yield func([]term.Term, error) bool) {
		must(s.Apply(t.Context(), Write{Insert: facts(node, late)}))
		yield([]term.Term{term.Atom("never stored")}, nil)
	})))
	if _, found, _ := snapshot(t, s).Find([]byte("anever stored")); found || result.Deleted != 1 {
		t.Errorf("got %+v; the last value is in the dictionary: %v", result, found)
	}
}

func TestClaimHoldsUpOnlyItsRelation(t *testing.T) {
	s := openStore(t, t.TempDir(), cached, tinyTuning)
	release, done := must(s.claim(t.Context(), edge)), make(chan Result)
	go func() { done <- must(s.Apply(t.Context(), Write{Insert: facts(edge, ints(1, 2))})) }()
	for i := range 20 {
		must(s.Apply(t.Context(), Write{Insert: facts(node, ints(i))}))
	}
	release()
	if result := <-done; result.Revision != 21 {
		t.Errorf("the waiting write got %+v", result)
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

// A copy of the file between two commits of a load is what a crash would leave.
func TestOpenClearsAnInterruptedLoad(t *testing.T) {
	s, crashed := openStore(t, t.TempDir(), cached, tinyTuning), t.TempDir()
	must(s.Load(t.Context(), chain(100)))
	sorter := rowsort.NewSorter(1, nil)
	defer sorter.Close()
	next := 0
	rows := rowsort.NewStream(func() ([]value.Word, error) {
		if next++; next < 2000 {
			return intKey(next, next), nil
		}
		writeFile(t, crashed, fileName, must(os.ReadFile(filepath.Join(s.dir, fileName))))
		return nil, context.Canceled
	})
	if _, err := s.rebuild(t.Context(), &Load{Relation: edge}, rows, sorter); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	writeFile(t, crashed, "ddbd-123.tmp", []byte("a run"))
	updateFile(t, crashed, func(tx *bolt.Tx) error {
		if len(must(unusedForests(tx, must(readCatalog(tx))))) != 1 {
			return errors.New("the load left nothing to clear")
		}
		return nil
	})
	reopened := openStore(t, crashed, cached, tinyTuning)
	if err := checkIntegrity(reopened); err != nil || count(reopened, edge) != 100 {
		t.Errorf("got %d facts and %v", count(reopened, edge), err)
	}
}
