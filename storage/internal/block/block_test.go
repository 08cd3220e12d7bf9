package block

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/value"
)

func TestEveryCellSizeRoundTrips(t *testing.T) {
	const width = 3
	random := rand.New(rand.NewPCG(1, 1))
	for size := range 65 {
		for _, count := range []int{0, 1, 2, 77} {
			rows, base, shift := make([]value.Word, count*width), random.Uint64(), random.IntN(4)
			for i := range rows {
				rows[i] = value.Word(base + random.Uint64()>>(64-size)<<shift)
			}
			var b Block
			if !b.Reset(Append(nil, rows, width), width) {
				t.Fatalf("%d rows of %d bits are refused", count, size)
			}
			from := count / 3
			if got := b.AppendRows(nil, from, b.Len(), Columns(0, width)); !slices.Equal(got, rows[from*width:]) {
				t.Fatalf("%d rows of %d bits: got %x, want %x", count, size, got, rows[from*width:])
			}
		}
	}
}

func TestSmallIntegersOfEitherSignPackTightly(t *testing.T) {
	var rows []value.Word
	for n := range int64(256) {
		rows = append(rows, value.Int(n-128))
	}
	if got, want := len(Append(nil, rows, 1)), countSize+headerSize+256+padding; got != want {
		t.Errorf("got %d bytes, want %d", got, want)
	}
}

// FuzzBlock checks that whatever Reset accepts can be read, and read consistently.
func FuzzBlock(f *testing.F) {
	f.Add(Append(nil, []value.Word{1, 9, 1, 1 << 63, 17, 4}, 2), uint8(1))
	f.Add(Append(nil, nil, 1), uint8(0))
	f.Add([]byte{255, 255, 0}, uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, extraColumns uint8) {
		var b, again Block
		width := 1 + int(extraColumns%8)
		if !b.Reset(data, width) {
			return
		}
		all := Columns(0, width)
		rows := b.AppendRows(nil, 0, b.Len(), all)
		for i, w := range rows {
			if got := b.At(i/width, i%width); got != w {
				t.Fatalf("word %d is both %x and %x", i, got, w)
			}
		}
		if from, to := b.Match(rows[:min(width, len(rows))]); from > to || to > b.Len() {
			t.Fatalf("rows %d to %d of %d match", from, to, b.Len())
		}
		if !again.Reset(Append(nil, rows, width), width) || !slices.Equal(again.AppendRows(nil, 0, again.Len(), all), rows) {
			t.Fatal("the rows do not survive packing")
		}
	})
}
