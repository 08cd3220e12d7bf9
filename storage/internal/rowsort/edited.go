package rowsort

import (
	"cmp"
	"slices"
	"sort"

	"github.com/ddbd/ddbd/internal/value"
)

// Edited returns the rows of base with those of edits, or else without them. All are sorted.
func Edited(base, edits *Stream, width int, insert bool) *Stream {
	var chunk []value.Word
	return NewStream(func() ([]value.Word, error) {
		for chunk = chunk[:0]; len(chunk) < chunkWords; {
			old, fresh := base.Peek(), edits.Peek()
			if err := cmp.Or(base.err, edits.err); err != nil {
				return nil, err
			}
			if len(old) == 0 && (len(fresh) == 0 || !insert) {
				break
			}
			if n := before(old, fresh, width); n > 0 {
				chunk = append(chunk, old[:n]...)
				base.Skip(n)
				continue
			}
			n := before(fresh, old, width)
			if n == 0 {
				n = width
				base.Skip(n)
			}
			if insert {
				chunk = append(chunk, fresh[:n]...)
			}
			edits.Skip(n)
		}
		return chunk, nil
	})
}

// before returns the length of some leading rows that are less than all the others.
func before(rows, others []value.Word, width int) int {
	count := min(len(rows), max(chunkWords, width)) / width
	if len(others) == 0 {
		return count * width
	}
	reached := func(i int) bool { return slices.Compare(rows[i*width:][:width], others[:width]) >= 0 }
	low, high := 0, 1 // doubling first serves short stretches as well as long ones
	for high <= count && !reached(high-1) {
		low, high = high, 2*high
	}
	return (low + sort.Search(min(high-1, count)-low, func(i int) bool { return reached(low + i) })) * width
}
