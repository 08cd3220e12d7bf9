package storage

import (
	"cmp"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

func TestSortedOrdersIntegersAndOtherTerms(t *testing.T) {
	const size, floats = 1000, 10
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	for _, arity := range []int{2, 5} {
		indicator := term.Indicator{Name: "r", Arity: arity}
		must(store.Load(t.Context(), Load{Relation: indicator, Rows: generate(size, func(i int) []term.Term {
			return append(slices.Repeat(ints(i-300), arity-1), term.Float(i%floats-5))
		})}))
		relation := latestRelation(t, store, indicator)
		rows, ok, err := relation.Sorted(0, nil)
		if !ok || len(rows) != size*arity {
			t.Fatalf("got %d words, %v, %v", len(rows), ok, err)
		}
		for i := range size {
			if got := rows[i*arity].Int(); got != int64(i-300) {
				t.Fatalf("row %d starts with %d", i, got)
			}
		}
		calls := 0
		rows, ok, err = relation.Sorted(arity-1, func(a, b value.Word) int {
			calls++
			return cmp.Compare(a.Float(), b.Float())
		})
		if !ok || len(rows) != size*arity || calls > floats*floats {
			t.Fatalf("got %d words, %v, %v after %d comparisons", len(rows), ok, err, calls)
		}
		for i := range size {
			row := rows[i*arity:][:arity]
			want := i/(size/floats) - 5
			if row[arity-1].Float() != float64(want) || int(row[0].Int()+300)%floats-5 != want {
				t.Fatalf("row %d is %v", i, row)
			}
		}
		_, _, err = relation.Sorted(arity, nil)
		wantError(t, err, fault.Internal, "no column")
	}
}

// refusals counts the calls of Sorted that fail before one succeeds, up to 20.
func refusals(relation func() *Relation) int {
	for n := range 20 {
		if _, ok, _ := relation().Sorted(1, nil); ok {
			return n
		}
	}
	return 20
}

func TestSortedIsPaidForByEachVersion(t *testing.T) {
	for _, options := range []Options{cached, onDisk, {IndexCacheBytes: 1000, NoSync: true}} {
		store := openStore(t, t.TempDir(), options, defaultTuning)
		must(store.Load(t.Context(), chain(sortAtOnceRows)))
		fresh := func() *Relation { return latestRelation(t, store, edge) }
		old := fresh()
		want := []int{20, 20}
		if options == cached {
			want = []int{scansPerSort, 0}
		}
		for i := range 2 {
			_, _, _ = fresh().Sorted(1, nil) // rent for a version that is about to be replaced
			must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(-1, i))}))
			if got := []int{refusals(fresh), refusals(fresh)}; !slices.Equal(got, want) {
				t.Errorf("%+v: got %v refusals, want %v", options, got, want)
			}
		}
		got := refusals(func() *Relation { return old })
		rows, _, _ := old.Sorted(1, nil)
		if got != scansPerSort || len(rows) != 2*sortAtOnceRows {
			t.Errorf("%+v: an old snapshot got %d words after %d refusals", options, len(rows), got)
		}
	}
}

func TestSortedSurvivesAnAbortedComparison(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	must(store.Load(t.Context(), Load{Relation: node, Rows: generate(sortAtOnceRows, func(i int) []term.Term { return []term.Term{term.Float(i)} })}))
	relation := latestRelation(t, store, node)
	for range 2 {
		err := fault.Guard(func() error {
			for range scansPerSort + 1 {
				_, _, _ = relation.Sorted(0, func(_, _ value.Word) int {
					fault.Abort(fault.New(fault.Internal, "stopped"))
					return 0
				})
			}
			return nil
		})
		wantError(t, err, fault.Internal, "stopped")
	}
}
