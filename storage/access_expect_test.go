package storage

import (
	"testing"

	"github.com/ddbd/ddbd/internal/term"
)

func expect(t *testing.T, a *Access, lookups float64) *Access {
	t.Helper()
	if err := a.Expect(lookups); err != nil {
		t.Fatal(err)
	}
	return a
}

func TestExpectCountsLookupsAndTheirRows(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	wide := term.Indicator{Name: "wide", Arity: 5}
	must(store.Load(t.Context(), Load{Relation: wide, Rows: generate(100_000, func(i int) []term.Term { return ints(0, i, i/50, 0, 0) })}))
	for _, c := range []struct {
		column  int
		lookups float64
		builds  bool
	}{{1, 40, false}, {1, 2000, true}, {2, 10, false}, {2, 40, true}} {
		a := expect(t, access(snapshot(t, store), wide, c.column), c.lookups)
		if built := a.index != nil; built != c.builds {
			t.Errorf("%v lookups by column %d: built is %v", c.lookups, c.column, built)
		}
	}
}

func TestExpectBuildsNoIndexThatWouldNotLast(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	must(store.Load(t.Context(), chain(5000)))
	old := snapshot(t, store)
	for _, bound := range [][]int{nil, {0}} {
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(-1, len(bound)))}))
		first := expect(t, access(snapshot(t, store), edge, bound...), 1e9)
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(-2, len(bound)))}))
		if a := expect(t, access(snapshot(t, store), edge, bound...), 1e9); a.index == nil || a.index != first.index {
			t.Errorf("bound %v: the stale index %p was replaced by %p", bound, first.index, a.index)
		}
		if expect(t, access(old, edge, bound...), 1e9).index != nil {
			t.Errorf("bound %v: an old snapshot built an index", bound)
		}
	}
	small := openStore(t, t.TempDir(), Options{IndexCacheBytes: 85_000, NoSync: true}, defaultTuning)
	must(small.Load(t.Context(), chain(5000)))
	if expect(t, access(snapshot(t, small), edge, 0), 1e9).index != nil {
		t.Error("an index larger than the budget was built")
	}
}
