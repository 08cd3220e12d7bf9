package storage

import (
	"math/rand/v2"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

func latestRelation(t *testing.T, store *Store, indicator term.Indicator) *Relation {
	return must(snapshot(t, store).Relation(indicator))
}

func TestDistinctIsClose(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	zipf := rand.NewZipf(random, 1.2, 1, 1<<30)
	scatter := func(n int) int { return rand.New(rand.NewPCG(uint64(n), 7)).IntN(1 << 50) }
	columns := []struct {
		name string
		at   func(i int) int
	}{
		{"unique", func(i int) int { return i }},
		{"two", func(i int) int { return i % 2 }},
		{"nine", func(i int) int { return i % 9 }},
		{"200", func(i int) int { return i%200 - 100 }},
		{"200 scattered", func(i int) int { return scatter(i % 200) }},
		{"dense", func(i int) int { return 1e9 + i/7 }},
		{"random", func(int) int { return random.IntN(50_000) }},
		{"sparse", func(i int) int { return scatter(i) - 1<<49 }},
		{"zipf", func(int) int { return int(zipf.Uint64()) }},
		{"zipf scattered", func(int) int { return scatter(int(zipf.Uint64())) }},
		{"mostly zero", func(i int) int { return i * (i % 100 / 99) }},
		{"clusters", func(i int) int { return i%50*1e9 + i/500 }},
	}
	for _, size := range []int{maxCountedRows, 5000, 150_000} {
		store := openStore(t, t.TempDir(), onDisk, defaultTuning)
		wide := term.Indicator{Name: "wide", Arity: len(columns)}
		values := make([]map[int]bool, len(columns))
		for col := range values {
			values[col] = map[int]bool{}
		}
		row := make([]int, len(columns))
		must(store.Load(t.Context(), Load{Relation: wide, Rows: generate(size, func(i int) []term.Term {
			for col, column := range columns {
				row[col] = column.at(i)
				values[col][row[col]] = true
			}
			return ints(row...)
		})}))
		relation := latestRelation(t, store, wide)
		for col, column := range columns {
			got := must(relation.Distinct(col))
			want := float64(len(values[col]))
			t.Logf("%s of %d: %.0f for %.0f", column.name, size, got, want)
			if got < want/2 || got > want*2 || (size <= maxCountedRows && got != want) {
				t.Errorf("%s of %d rows: got %v, want %v", column.name, size, got, want)
			}
		}
	}
}

func TestDistinctIsKeptUntilTheRelationChangesMuch(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	for _, step := range []struct{ facts, want int }{{0, 0}, {100, 100}, {120, 100}, {130, 130}} {
		must(store.Load(t.Context(), chain(step.facts)))
		if got := must(latestRelation(t, store, edge).Distinct(1)); got != float64(step.want) {
			t.Errorf("with %d facts: got %v, want %d", step.facts, got, step.want)
		}
	}
	old := latestRelation(t, store, edge)
	must(store.Apply(t.Context(), Write{Drop: []term.Indicator{edge}}))
	must(old.Distinct(0))
	if len(store.statistics.estimates) != 0 {
		t.Errorf("a dropped relation keeps %v", store.statistics.estimates)
	}
	must(store.Load(t.Context(), Load{Relation: edge, Rows: generate(130, func(i int) []term.Term { return ints(i, i%3) })}))
	if got := must(latestRelation(t, store, edge).Distinct(1)); got != 3 {
		t.Errorf("after replacing the relation: got %v, want 3", got)
	}
	_, err := old.Distinct(2)
	wantError(t, err, fault.Internal, "no column 2")
}
