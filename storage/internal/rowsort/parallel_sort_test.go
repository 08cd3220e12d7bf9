package rowsort

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/value"
)

func TestLargeInputsSortLikeTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, word := range map[string]func() uint64{
		"any":    random.Uint64,
		"few":    func() uint64 { return random.Uint64N(3) },
		"signed": func() uint64 { return random.Uint64N(1000) - 500 },
		"skewed": func() uint64 { return random.Uint64() >> random.IntN(64) },
	} {
		const width = 3
		rows := make([]value.Word, width*(roundWords/2+1))
		for i := range rows {
			rows[i] = value.Word(word())
		}
		want := slices.Collect(slices.Chunk(slices.Clone(rows), width))
		slices.SortFunc(want, func(a, b []value.Word) int {
			return slices.Compare([]value.Word{a[1], a[2], a[0]}, []value.Word{b[1], b[2], b[0]})
		})
		InParallel(rows, width, []int{1, 2, 0})
		if !slices.Equal(rows, slices.Concat(want...)) {
			t.Errorf("%s words are out of order", name)
		}
	}
}
