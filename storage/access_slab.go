package storage

import (
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
)

// A slab's first array is small, since many queries read few rows. Each later array is
// twice as large, up to the maximum.
const (
	minSlabWords = 32
	maxSlabWords = 1 << 15
)

// slab allocates the results of lookups on disk from shared arrays, to avoid an
// allocation for each lookup. It refers only to its newest array, so the garbage
// collector frees an older one once no result in it is in use.
type slab struct {
	current    []value.Word // the result being collected; its spare capacity is the free space
	arrayWords int          // the least size of the newest array
}

// add appends the given columns of the block's rows in [from, to) to the current
// result.
func (s *slab) add(rowBlock *block.Block, from, to int, columns []int) {
	need := len(s.current) + (to-from)*len(columns)
	if need > cap(s.current) {
		s.arrayWords = min(max(2*s.arrayWords, minSlabWords), maxSlabWords)
		s.current = append(make([]value.Word, 0, max(s.arrayWords, 2*need)), s.current...)
	}
	s.current = rowBlock.AppendRows(s.current, from, to, columns)
}

// discard empties the current result, which a failed read may have left partly filled.
func (s *slab) discard() { s.current = s.current[:0] }

// take returns the current result, which the slab never changes again, and starts a new
// one.
func (s *slab) take() []value.Word {
	length := len(s.current)
	rows := s.current[:length:length]
	s.current = s.current[length:]
	return rows
}
