package rowsort

import (
	"cmp"
	"slices"
	"sort"

	"github.com/ddbd/ddbd/internal/value"
)

// MergeEdits returns the union of base and edits if insert is true, and otherwise the
// rows of base that are not in edits. Both inputs must be sorted and distinct, and so
// is the output.
func MergeEdits(base, edits *Stream, width int, insert bool) *Stream {
	var chunk []value.Word
	return NewStream(func() ([]value.Word, error) {
		chunk = chunk[:0]
		for len(chunk) < chunkWords {
			baseRows, editRows := base.Peek(), edits.Peek()
			if err := cmp.Or(base.err, edits.err); err != nil {
				return nil, err
			}
			if len(baseRows) == 0 && (len(editRows) == 0 || !insert) {
				break
			}
			if n := wordsBefore(baseRows, editRows, width); n > 0 {
				chunk = append(chunk, baseRows[:n]...)
				base.Skip(n)
				continue
			}
			n := wordsBefore(editRows, baseRows, width)
			if n == 0 { // both streams start with the same row
				n = width
				base.Skip(n)
			}
			if insert {
				chunk = append(chunk, editRows[:n]...)
			}
			edits.Skip(n)
		}
		return chunk, nil
	})
}

// wordsBefore returns the length in words of the leading rows that are less than the
// first row of others. It looks at about chunkWords words at most. It uses a galloping
// search, which is fast for both short and long runs.
func wordsBefore(rows, others []value.Word, width int) int {
	count := min(len(rows), max(chunkWords, width)) / width
	if len(others) == 0 {
		return count * width
	}
	reached := func(i int) bool { return slices.Compare(rows[i*width:][:width], others[:width]) >= 0 }
	low, high := 0, 1
	for high <= count && !reached(high-1) {
		low, high = high, 2*high
	}
	offset := sort.Search(min(high-1, count)-low, func(i int) bool { return reached(low + i) })
	return (low + offset) * width
}
