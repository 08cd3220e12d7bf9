package storage

import (
	"slices"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
)

func TestForksReadConcurrently(t *testing.T) {
	const keys, rowsPerKey = 100, 30
	for _, options := range []Options{onDisk, cached} {
		store := openStore(t, t.TempDir(), options, tinyTuning)
		must(store.Load(t.Context(), Load{Relation: edge, Rows: generate(keys*rowsPerKey, func(i int) []term.Term { return ints(i%keys, i) })}))
		// In the second round, the index has a stale key.
		for round := range 2 {
			original := access(snapshot(t, store), edge, 0)
			var lock sync.Mutex
			var workers sync.WaitGroup
			for range 4 {
				lock.Lock()
				fork := original.Fork(&lock)
				lock.Unlock()
				workers.Go(func() {
					for key := range keys {
						want := rowsPerKey
						if key == 7 {
							want += round
						}
						rows := must(lookup(fork, intKey(key)))
						if len(rows) != 2*want || !slices.Equal(rows[:2], intKey(key, key)) {
							t.Errorf("key %d has the rows %v", key, rows)
						}
					}
				})
			}
			workers.Wait()
			must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(7, 1e6))}))
		}
	}
}

func TestForksShareAnIndexAndThenTakeNoLock(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	must(store.Load(t.Context(), chain(5000)))
	for _, bound := range [][]int{{0}, {0, 1}} {
		original := access(snapshot(t, store), edge, bound...)
		var lock sync.Mutex
		lock.Lock()
		builder := original.Fork(&lock)
		other := builder.Fork(&lock)
		lock.Unlock()
		if err := builder.Expect(1e6); err != nil {
			t.Fatal(err)
		}
		key := intKey(5, 6)[:len(bound)]
		must(lookup(other, key))
		if other.index == nil || other.index != builder.index {
			t.Fatalf("the forks have the indexes %p and %p", builder.index, other.index)
		}
		other.lock = nil // taking it would panic
		if got := must(lookup(other, key)); !slices.Equal(got, intKey(5, 6)) {
			t.Errorf("got %v", got)
		}
	}
}
