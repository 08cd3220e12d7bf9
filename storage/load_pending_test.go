package storage

import (
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/change"
)

// A transaction that began while the Check had a snapshot open could deadlock; see pendingLoad.
func TestPendingFactsNeedNoTransaction(t *testing.T) {
	for _, size := range []int{10, 500} {
		store := openStore(t, t.TempDir(), onDisk, tinyTuning)
		check := func(pending change.Pending) error {
			before := store.db.Load().Stats().TxN
			listed, ok, err := pending.Facts(2 * size)
			if !ok || len(listed) != size || !slices.Equal(listed[size-1], intKey(size-1, size)) {
				t.Errorf("listed %d of %d facts", len(listed), size)
			}
			if _, ok, _ := pending.Facts(2*size - 1); ok {
				t.Errorf("listed %d facts in spite of the limit", size)
			}
			if begun := store.db.Load().Stats().TxN - before; begun != 0 {
				t.Errorf("listing %d facts took %d transactions", size, begun)
			}
			return err
		}
		load := chain(size)
		load.Admit = func() (change.Admission, error) { return change.Admission{Check: check}, nil }
		must(store.Load(t.Context(), load))
	}
}
