package storage

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
)

func TestLargeAppendLeavesTheRelationInPlace(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, tinyTuning)
	must(store.Load(t.Context(), chain(20_000)))
	first := store.committed.Load().relation(edge).bucketID
	const appends, rows = 40, 100
	for i := range appends {
		// Each append repeats one fact of the first load, and one of the append before it.
		load := Load{Relation: edge, Rows: generate(rows+2, func(j int) []term.Term {
			if j > rows {
				return ints(i, i+1)
			}
			return ints(i*rows+j, -1)
		})}
		if result := must(store.Load(t.Context(), load)); i > 0 && result.Inserted != rows {
			t.Fatalf("append %d gave %+v", i, result)
		}
		if desc := store.committed.Load().relation(edge); desc.older[0].bucketID != first || len(desc.older) > 3 {
			t.Fatalf("after append %d the segments are %v", i, desc.segments())
		}
	}
	if got := len(must(lookup(access(snapshot(t, store), edge, 1), intKey(-1)))) / 2; got != appends*rows+1 {
		t.Errorf("found %d appended facts", got)
	}
}

// Small inserts enlarge the newest segment, so that each append could leave it as it is.
func TestSegmentsStayFewAmongSmallInserts(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, tinyTuning)
	const rounds, inserted, appended = 30, 160, 40
	for round := range rounds {
		first := round * (inserted + appended)
		must(store.Apply(t.Context(), Write{Insert: facts(edge, numberedRows(2, first, first+inserted)...)}))
		rows := numberedRows(2, first+inserted, first+inserted+appended)
		must(store.Load(t.Context(), Load{Relation: edge, Rows: generate(appended, func(i int) []term.Term { return rows[i] })}))
	}
	if desc := store.committed.Load().relation(edge); len(desc.segments()) > 4 || desc.count != rounds*(inserted+appended) {
		t.Errorf("the segments are %v", desc.segments())
	}
}

func TestLargeAppendFreesTheIndexesThatItOutdates(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, tinyTuning)
	must(store.Load(t.Context(), chain(1000)))
	if err := access(snapshot(t, store), edge, 0).Expect(1000); err != nil || store.indexes.Bytes() == 0 {
		t.Fatalf("no index was built: %v", err)
	}
	must(store.Load(t.Context(), chain(1100)))
	if bytes := store.indexes.Bytes(); bytes != 0 {
		t.Errorf("the cache still has %d bytes", bytes)
	}
}

// TestSegmentsAgainstModel starts from relations so large that most loads add a segment.
func TestSegmentsAgainstModel(t *testing.T) {
	tune := tinyTuning
	tune.maxEditWords = 24
	for seed, arity := range []int{2, 3, 5} {
		options := withHistory([]Options{onDisk, cached}[seed%2], 1<<30)
		mt := newModelTest(t, rand.New(rand.NewPCG(uint64(seed), 2)))
		dir := t.TempDir()
		mt.store = openStore(t, dir, options, tune)
		relation := term.Indicator{Name: "r", Arity: arity}
		mostSegments := 0
		for step, size := range slices.Concat([]int{3000, 3000, 400, 400}, slices.Repeat([]int{60, 30, 30}, 8)) {
			mt.loadRows(relation, Append, mt.someFacts(mt.model, relation, size))
			mt.write(relation)
			snap := must(mt.store.Snapshot())
			if step%4 == 0 {
				mt.compare(snap, mt.model, relation)
				mt.comparePast(must(mt.store.Snapshot()), relation)
			}
			mostSegments = max(mostSegments, len(snap.catalog.relation(relation).segments()))
			snap.Close()
		}
		if mostSegments < 2 {
			t.Errorf("%s never had a second segment", relation)
		}
		mt.loadRows(relation, []Mode{Append, Delete}[seed%2], mt.someFacts(mt.model, relation, 100))
		closeStore(t, mt.store)
		mt.maintain(dir, 1)
	}
}
