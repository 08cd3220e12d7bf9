package storage

import (
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// lookUpChain looks up the first n nodes of a chain of edges in a new snapshot, checks
// the results, and returns the Access that it used.
func lookUpChain(t *testing.T, store *Store, n int) *Access {
	t.Helper()
	a := access(snapshot(t, store), edge, 0)
	for i := range n {
		if got := must(lookup(a, intKey(i))); !slices.Equal(got, intKey(i, i+1)) {
			t.Fatalf("node %d has the edges %v", i, got)
		}
	}
	return a
}

func TestIndexIsBuiltOnceQueriesHavePaidForIt(t *testing.T) {
	const edges = 20_000
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	must(store.Load(t.Context(), chain(edges)))
	queries := 1
	for lookUpChain(t, store, 1).index == nil && queries < edges {
		queries++
	}
	if fair := 2 * edges / seekCost / firstIndexDiscount; queries < fair/2 || queries > 2*fair {
		t.Errorf("the index came after %d queries, want about %d", queries, fair)
	}
	a, key := lookUpChain(t, store, 1), intKey(5)
	if allocations := testing.AllocsPerRun(100, func() { _, _, _ = a.Rows(key) }); allocations != 0 || a.disk != nil {
		t.Errorf("a lookup allocates %v times; it read the disk: %v", allocations, a.disk != nil)
	}
}

func TestIndexOutlivesSmallWrites(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	must(store.Load(t.Context(), chain(50_000)))
	old := lookUpChain(t, store, 1000)
	for i := range 100 {
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(-1, i))}))
		a := lookUpChain(t, store, 20)
		if got := must(lookup(a, intKey(-1))); len(got) != 2*(i+1) || a.index == nil || a.index != old.index {
			t.Fatalf("after write %d: got %v from index %p, want index %p", i, got, a.index, old.index)
		}
	}
	if got := must(lookup(old, intKey(-1))); len(got) != 0 {
		t.Errorf("the old snapshot sees %v", got)
	}
}

func TestIndexesStayWithinTheBudget(t *testing.T) {
	const budget = 30_000 // one order of 1,000 pairs, but not two
	store := openStore(t, t.TempDir(), Options{IndexCacheBytes: budget, NoSync: true}, defaultTuning)
	must(store.Load(t.Context(), chain(1000)))
	first, backwards := lookUpChain(t, store, 100), access(snapshot(t, store), edge, 1)
	for i := range 100 {
		must(lookup(backwards, intKey(i)))
	}
	if first.index == nil || backwards.index == nil || store.indexes.Bytes() > budget || lookUpChain(t, store, 1).index != nil {
		t.Errorf("the cache holds %d bytes after building %p and %p", store.indexes.Bytes(), first.index, backwards.index)
	}
	must(store.Apply(t.Context(), Write{Drop: []term.Indicator{edge}}))
	if store.indexes.Bytes() != 0 {
		t.Errorf("a dropped relation keeps %d bytes", store.indexes.Bytes())
	}
	must(store.Load(t.Context(), chain(5000)))
	if lookUpChain(t, store, 1000).index != nil {
		t.Error("an index larger than the budget was built")
	}
}

func TestEveryColumnIsIndexed(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	for _, arity := range []int{2, 3, 4, 5, 12} {
		relation := term.Indicator{Name: "r", Arity: arity}
		must(store.Load(t.Context(), Load{Relation: relation, Rows: generate(5000, func(i int) []term.Term {
			return append(ints(0), slices.Repeat(ints(i), arity-1)...)
		})}))
		snap := snapshot(t, store)
		for col := 1; col < arity; col++ {
			alone, withCommon := access(snap, relation, col), access(snap, relation, 0, col)
			rows := slices.Concat(must(lookup(alone, intKey(77))), must(lookup(withCommon, intKey(0, 77))))
			if cost := alone.rent + withCommon.rent; len(rows) != 2*arity || cost > 12*seekCost {
				t.Errorf("column %d of %s: got %v at a cost of %d", col, relation, rows, cost)
			}
		}
	}
}

func TestCursorsAreIndependent(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, tinyTuning)
	must(store.Load(t.Context(), Load{Relation: edge, Rows: generate(200, func(i int) []term.Term { return ints(i%2, i) })}))
	a := access(snapshot(t, store), edge, 0)
	var chunks [2][][]value.Word
	var cursors [2]Cursor
	for range 1000 {
		for k := range cursors {
			rows, more, _ := a.Rows(intKey(k))
			chunks[k], cursors[k] = [][]value.Word{rows}, more
		}
	}
	if len(a.disk.bookmarks) != 2 {
		t.Errorf("abandoned cursors left %d bookmarks", len(a.disk.bookmarks))
	}
	for cursors != [2]Cursor{} {
		for k, c := range cursors {
			_, _, _ = a.More(c)
			rows, more, _ := a.More(c)
			chunks[k], cursors[k] = append(chunks[k], rows), more
		}
	}
	for k := range chunks {
		if got := slices.Concat(chunks[k]...); len(got) != 200 || !slices.Equal(got, must(lookup(a, intKey(k)))) {
			t.Errorf("key %d: got %v", k, got)
		}
	}
	_, _, err := a.More(9999)
	wantError(t, err, fault.Internal, "cursor")
}
