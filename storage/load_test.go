package storage

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// followedBy returns a copy of a load that calls end after its last row. end may yield
// more rows or an error.
func followedBy(load Load, end func(yield func([]term.Term, error) bool)) Load {
	rows := load.Rows
	load.Rows = func(yield func([]term.Term, error) bool) {
		for row, err := range rows {
			if !yield(row, err) {
				return
			}
		}
		end(yield)
	}
	return load
}

func TestFailedLoadChangesNothing(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, tinyTuning)
	must(store.Load(t.Context(), chain(5)))
	dropped := errors.New("the connection was dropped")
	_, err := store.Load(t.Context(), followedBy(chain(999), func(yield func([]term.Term, error) bool) { yield(nil, dropped) }))
	if !errors.Is(err, dropped) || errors.Unwrap(err) != nil {
		t.Errorf("got %v, want the producer's own error", err)
	}
	_, err = store.Load(t.Context(), followedBy(chain(999), func(yield func([]term.Term, error) bool) { yield(ints(1), nil) }))
	wantError(t, err, fault.BadData, "row 1000 of edge/2")
	ctx, cancel := context.WithCancel(t.Context())
	_, err = store.Load(ctx, followedBy(chain(999), func(func([]term.Term, error) bool) { cancel() }))
	wantError(t, err, fault.Cancelled, "")
	if snapshot(t, store).Revision() != 1 || count(store, edge) != 5 {
		t.Errorf("edge/2 has %d facts", count(store, edge))
	}
}

func TestWritesGoOnWhileALoadReads(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, tinyTuning)
	result := must(store.Load(t.Context(), followedBy(chain(500), func(func([]term.Term, error) bool) {
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(-1, -1), ints(0, 1))}))
		if got := count(store, edge); got != 2 {
			t.Errorf("%d facts are visible during the load", got)
		}
	})))
	if result != (Result{2, 499, 0, 1}) || count(store, edge) != 501 {
		t.Errorf("got %+v and %d facts", result, count(store, edge))
	}
}

func TestDeleteLoadSeesValuesStoredWhileItReads(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, tinyTuning)
	late := []term.Term{term.Atom("late")}
	load := Load{Relation: node, Mode: Delete, Rows: generate(50, func(int) []term.Term { return late })}
	result := must(store.Load(t.Context(), followedBy(load, func(yield func([]term.Term, error) bool) {
		must(store.Apply(t.Context(), Write{Insert: facts(node, late)}))
		yield([]term.Term{term.Atom("never stored")}, nil)
	})))
	if _, found, _ := snapshot(t, store).Find([]byte("anever stored")); found || result.Deleted != 1 {
		t.Errorf("got %+v; the last value is in the dictionary: %v", result, found)
	}
}

func TestOnlyDropsAndAFullJournalWaitForALoad(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store := openStore(t, t.TempDir(), cached, tinyTuning)
		release, err := store.loadLocks.Lock(t.Context(), edge)
		if err != nil {
			t.Fatal(err)
		}
		done := make(chan Result, 2)
		later := func(write Write) {
			go func() { done <- must(store.Apply(t.Context(), write)) }()
			synctest.Wait()
		}
		later(Write{Insert: facts(edge, ints(0, 0))})
		<-done
		later(Write{Drop: []term.Indicator{edge}})
		must(store.Load(t.Context(), chain(tinyTuning.maxEditWords/2)))
		later(Write{Insert: facts(edge, ints(-1, -1))})
		must(store.Apply(t.Context(), Write{Insert: facts(node, ints(1))}))
		release()
		if first, second := <-done, <-done; first.Revision+second.Revision != 4+5 {
			t.Errorf("the waiting writes got %+v and %+v", first, second)
		}
	})
}

func TestScanSkipsRowsThatMovedAheadOfIt(t *testing.T) {
	const rows = 100
	store := openStore(t, t.TempDir(), onDisk, tinyTuning)
	must(store.Load(t.Context(), chain(rows)))
	spec := store.committed.Load().relation(edge).layout().treeSpec(0)
	stream, next := store.scanTree(t.Context(), spec, allColumns(spec)), int64(0)
	for chunk := stream.Peek(); len(chunk) > 0; chunk = stream.Peek() {
		var read [][]term.Term
		for row := range slices.Chunk(chunk, 2) {
			next++
			if row[1].Int() != next {
				t.Fatalf("got %v as row %d", row, next)
			}
			read = append(read, ints(int(next-1), int(next)))
		}
		// This leaves one row of the chunk, which is then merged into the block that the
		// scan reads next.
		must(store.Apply(t.Context(), Write{Delete: facts(edge, read[1:]...)}))
		stream.Skip(len(chunk))
	}
	if next != rows || stream.Err() != nil {
		t.Errorf("the scan ended after %d rows: %v", next, stream.Err())
	}
}

func TestLoadOfManyAtoms(t *testing.T) {
	tune := tinyTuning
	tune.encodeBatchWords, tune.maxDirectAtoms, tune.atomSetBytes = 400, 300, 15_000
	store := openStore(t, t.TempDir(), onDisk, tune)
	var rows [][]term.Term
	for i := range 3000 {
		name := term.Atom(fmt.Sprint("n", i))
		rows = append(rows, []term.Term{name, []term.Term{term.Atom(fmt.Sprint("n", i*7%500)), term.New("f", name), term.Nil}[i%3]})
	}
	// Atoms with one fingerprint must stay apart, within a run of the spill and between runs.
	a, b := collision(func(i int) value.Word { return record.Fingerprint(fmt.Append(nil, "a", i)) })
	for i := 500; i < len(rows); i += 300 {
		rows[i][1], rows[i+1][1] = term.Atom(fmt.Sprint(a)), term.Atom(fmt.Sprint(b))
	}
	rows[2000][1] = term.Atom(strings.Repeat("long", 20_000))
	// The second load finds half of its atoms in the dictionary.
	for _, count := range []int{len(rows) / 2, len(rows)} {
		must(store.Load(t.Context(), Load{Relation: edge, Rows: generate(count, func(i int) []term.Term { return rows[i] })}))
	}
	snap := snapshot(t, store)
	if err := checkFacts(must(snap.Relation(edge)), value.NewPool(snap), rows); err != nil {
		t.Error(err)
	}
}

func TestSmallAppendKeepsTheRelationInPlace(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, tinyTuning)
	must(store.Load(t.Context(), chain(5000)))
	before := store.committed.Load().relation(edge).bucketID
	result := must(store.Load(t.Context(), Load{Relation: edge, Rows: generate(3, func(i int) []term.Term { return ints(i, i) })}))
	if after := store.committed.Load().relation(edge).bucketID; after != before || result.Inserted != 3 {
		t.Errorf("got %+v, in bucket %d instead of %d", result, after, before)
	}
}
