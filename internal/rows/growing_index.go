package rows

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// GrowingIndex groups rows by some of their columns, and keeps only the other columns. Unlike
// an Index it can take more rows. Several goroutines may read it while none adds to it.
type GrowingIndex struct {
	width  int
	by     Columns
	rest   Columns
	keys   Set
	groups [][]value.Word // indexed by key number
	slab   []value.Word   // the unused part of the memory from which small groups are cut
	bytes  int            // of the groups' rows
}

// NewGrowingIndex returns an empty index on some, but not all, of at most 64 columns.
func NewGrowingIndex(width int, by Columns) *GrowingIndex {
	return &GrowingIndex{width: width, by: by, rest: All(width) &^ by, keys: NewSet(by.Len())}
}

// Bytes returns the memory that the index holds.
func (x *GrowingIndex) Bytes() int { return x.bytes + x.keys.Bytes() + 24*cap(x.groups) }

// Rows returns the other columns of the rows that have a key.
func (x *GrowingIndex) Rows(key []value.Word) []value.Word {
	if number := x.keys.Find(key); number >= 0 {
		return x.groups[number]
	}
	return nil
}

// Add adds the rows that lie one after another in flat.
func (x *GrowingIndex) Add(flat []value.Word) {
	var buffer [8]value.Word
	restWidth := x.rest.Len()
	for at := 0; at < len(flat); at += x.width {
		row := flat[at:]
		number, isNew := x.keys.Add(x.by.Project(buffer[:0], row))
		if isNew {
			x.groups = grow.Append(x.groups, nil)
		}
		group := &x.groups[number]
		if len(*group) == cap(*group) {
			*group = append(x.allocate(max(2*len(*group), restWidth)), *group...)
		}
		*group = x.rest.Project(*group, row)
	}
}

// allocate returns an empty slice with room for so many words.
func (x *GrowingIndex) allocate(words int) []value.Word {
	const maxFromSlab, maxSlab = 64, 1 << 13
	if words > maxFromSlab {
		x.bytes += 8 * words / 2 // the half that it replaces is freed
		return make([]value.Word, 0, words)
	}
	if len(x.slab) < words {
		x.slab = make([]value.Word, min(maxFromSlab+x.bytes/8, maxSlab))
		x.bytes += 8 * len(x.slab)
	}
	cut := x.slab[:0:words]
	x.slab = x.slab[words:]
	return cut
}
