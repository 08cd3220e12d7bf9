package storage

import (
	"errors"
	"iter"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// tinyTuning reaches every split, spill and chunk with a few hundred rows, and
// makes commits both with and without the list of free pages.
var tinyTuning = tuning{
	blockWords: 16, chunkWords: 12, changeLogWords: 48, encodeBatchWords: 40, maxDirectAtoms: 8, sortRunWords: 150, buildCommitBytes: 2000, maxEditWords: 60,
	mapBytes: initialMapBytes(), maxSavedFreePages: 10, minSegmentWords: 4, atomSetBytes: 1000,
}

var (
	cached = Options{IndexCacheBytes: 1 << 30, NoSync: true}
	onDisk = Options{NoSync: true}

	edge = term.Indicator{Name: "edge", Arity: 2}
	node = term.Indicator{Name: "node", Arity: 1}
)

// must panics on an error, which fails the test and shows the line of the call.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// openStore returns a store that is checked and closed when the test ends.
func openStore(t testing.TB, dir string, o Options, tune tuning) *Store {
	t.Helper()
	store, err := open(dir, o, tune)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closeStore(t, store) })
	return store
}

func closeStore(t testing.TB, store *Store) {
	t.Helper()
	if store.closed {
		return
	}
	if err := errors.Join(checkIntegrity(store), store.Close()); err != nil {
		t.Error(err)
	}
}

func snapshot(t testing.TB, store *Store) *Snapshot {
	snap := must(store.Snapshot())
	t.Cleanup(snap.Close)
	return snap
}

func wantError(t *testing.T, err error, code, text string) {
	t.Helper()
	if err == nil || fault.From(err).Code != code || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want %s with %q", err, code, text)
	}
}

func ints(ns ...int) []term.Term {
	row := make([]term.Term, len(ns))
	for i, n := range ns {
		row[i] = term.Int(n)
	}
	return row
}

func intKey(ns ...int) []value.Word {
	key := make([]value.Word, len(ns))
	for i, n := range ns {
		key[i] = value.Int(int64(n))
	}
	return key
}

func facts(relation term.Indicator, rows ...[]term.Term) []Facts { return []Facts{{relation, rows}} }

// generate yields n rows, all in the same slice.
func generate(n int, row func(i int) []term.Term) iter.Seq2[[]term.Term, error] {
	return func(yield func([]term.Term, error) bool) {
		var reused []term.Term
		for i := range n {
			reused = append(reused[:0], row(i)...)
			if !yield(reused, nil) {
				return
			}
		}
	}
}

// chain is the load of edge(i, i+1) for i below n.
func chain(n int) Load {
	return Load{Relation: edge, Rows: generate(n, func(i int) []term.Term { return ints(i, i+1) })}
}

// lookup returns all the rows that match key, following cursors to the end.
func lookup(a *Access, key []value.Word) ([]value.Word, error) {
	var all []value.Word
	rows, more, err := a.Rows(key)
	all = append(all, rows...)
	for more != 0 {
		rows, more, err = a.More(more)
		all = append(all, rows...)
	}
	return all, err
}

func access(snap *Snapshot, relation term.Indicator, bound ...int) *Access {
	return must(snap.Relation(relation)).Access(bound)
}

// count returns the number of facts in the latest revision of a relation.
func count(store *Store, relation term.Indicator) int {
	snap := must(store.Snapshot())
	defer snap.Close()
	return must(snap.Relation(relation)).Count()
}
