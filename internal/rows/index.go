package rows

import "github.com/ddbd/ddbd/internal/value"

// Index is an immutable copy of rows, grouped by some of their columns. Within
// a group the rows keep their order and their duplicates.
type Index struct {
	keys   Set
	starts []int // the offset in rows of each group, followed by len(rows)
	rows   []value.Word
}

// NewIndex groups rows by the columns in by. flat holds the rows one after another, and
// width must be positive.
func NewIndex(flat []value.Word, width int, by Columns) *Index {
	x := &Index{keys: NewSet(by.Len()), rows: make([]value.Word, len(flat))}
	groups := make([]int32, len(flat)/width)
	var key []value.Word
	for i := range groups {
		key = by.Project(key[:0], flat[i*width:])
		group, _ := x.keys.Add(key)
		groups[i] = int32(group)
	}
	// This is a counting sort. starts first holds the end of each group, and moves to the
	// group's start as the rows are copied in from last to first.
	x.starts = make([]int, x.keys.Len()+1)
	for _, group := range groups {
		x.starts[group] += width
	}
	for group := range x.keys.Len() {
		x.starts[group+1] += x.starts[group]
	}
	for i := len(groups) - 1; i >= 0; i-- {
		x.starts[groups[i]] -= width
		copy(x.rows[x.starts[groups[i]]:], flat[i*width:][:width])
	}
	return x
}

// Rows returns the rows that have key in the indexed columns.
func (x *Index) Rows(key []value.Word) []value.Word {
	group := x.keys.Find(key)
	if group < 0 {
		return nil
	}
	return x.rows[x.starts[group]:x.starts[group+1]]
}
