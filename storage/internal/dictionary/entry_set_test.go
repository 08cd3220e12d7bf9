package dictionary

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
)

func TestEntrySetAgreesWithAMap(t *testing.T) {
	random, set := rand.New(rand.NewPCG(1, 2)), NewEntrySet(1<<16)
	// The largest round has entries whose 31-bit hashes collide.
	for _, distinct := range []int{1, 50, 300_000, 1000} {
		want := map[string]int{}
		for range 10 {
			var list List
			for range random.IntN(distinct/5 + 2) {
				list.Data = fmt.Append(list.Data, random.IntN(distinct))
				list.EndEntry()
			}
			for i, got := range set.Add(nil, &list) {
				if _, known := want[string(list.At(i))]; !known {
					want[string(list.At(i))] = len(want)
				}
				if got != want[string(list.At(i))] {
					t.Fatalf("%s has the number %d, not %d", list.At(i), got, want[string(list.At(i))])
				}
			}
		}
		var previous value.Word
		set.Drain(func(number int, fingerprint value.Word, entry []byte) {
			wanted, known := want[string(entry)]
			if !known || number != wanted || fingerprint != record.Fingerprint(entry) || fingerprint < previous {
				t.Fatalf("got %s as number %d, with fingerprint %d after %d", entry, number, fingerprint, previous)
			}
			previous = fingerprint
			delete(want, string(entry))
		})
		if len(want) != 0 || set.Len() != 0 {
			t.Fatalf("%d entries were not drained, and %d are left", len(want), set.Len())
		}
	}
}
