package storage

import (
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
)

// A slab starts small, for the query that reads a few rows, and doubles.
const (
	minSlabWords = 32
	maxSlabWords = 1 << 15
)

// slab carves the answers read from disk out of shared arrays. It keeps only the
// newest array, so the collector frees the others once no answer is in use.
type slab struct {
	open []value.Word // the answer being gathered; its capacity is the free space
	size int
}

// add appends some columns of the rows of a block in [from, to) to the open answer.
func (s *slab) add(b *block.Block, from, to int, columns []int) {
	if need := len(s.open) + (to-from)*len(columns); need > cap(s.open) {
		s.size = min(max(2*s.size, minSlabWords), maxSlabWords)
		s.open = append(make([]value.Word, 0, max(s.size, 2*need)), s.open...)
	}
	s.open = b.AppendRows(s.open, from, to, columns)
}

// discard forgets what a failed read gathered.
func (s *slab) discard() { s.open = s.open[:0] }

// take ends the open answer and returns it.
func (s *slab) take() []value.Word {
	n := len(s.open)
	rows := s.open[:n:n]
	s.open = s.open[n:]
	return rows
}
