package storage

import (
	"testing"
)

// BenchmarkInsert makes durable writes of one fact, without a history and with one.
func BenchmarkInsert(b *testing.B) {
	for name, options := range map[string]Options{"plain": {}, "history": withHistory(Options{}, 1<<30)} {
		b.Run(name, func(b *testing.B) {
			store := openStore(b, graphFolder(b, 1), options, defaultTuning)
			for i := 0; b.Loop(); i++ {
				must(store.Apply(b.Context(), Write{Insert: facts(edge, ints(i*7919%benchNodes, -1-i))}))
			}
		})
	}
}
