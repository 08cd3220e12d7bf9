package storage

import (
	"encoding/binary"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

const (
	// maxRotated is the greatest arity whose rows are stored once for each column.
	maxRotated = 4
	// maxArity keeps a row shorter than bbolt's longest key.
	maxArity = 4000
)

// layout says which trees hold a relation. Tree 0 is the primary one, from whose
// rows those of the others are taken.
//
// In a rotated layout, tree n holds every row rotated to start with column n. In
// a hashed one, a primary row is a fingerprint followed by the columns, and tree
// n+1 pairs each word of column n with the fingerprint of its row.
type layout struct {
	forest uint64
	arity  int
}

// hashed includes arity 0, whose one row would otherwise have no words.
func (l layout) hashed() bool { return l.arity == 0 || l.arity > maxRotated }

// width returns the length of a primary row. It is also the number of trees.
func (l layout) width() int {
	if l.hashed() {
		return l.arity + 1
	}
	return l.arity
}

func (l layout) trees() int { return l.width() }

func (l layout) shape(n int) tree.Shape {
	shape := tree.Shape{Forest: l.forest, Number: n, Width: l.width()}
	if l.hashed() && n > 0 {
		shape.Width = 2
	}
	return shape
}

// sources returns, for each column of tree n, the primary column that it copies.
func (l layout) sources(n int) []int {
	if l.hashed() && n > 0 {
		return []int{n, 0}
	}
	return append(block.Columns(n, l.width()), block.Columns(0, n)...)
}

// natural returns where each column of the relation is in tree n, which holds whole rows.
func (l layout) natural(n int) []int {
	if l.hashed() {
		return block.Columns(1, l.width())
	}
	return l.sources((l.arity - n) % l.arity)
}

// startingWith returns the tree that is sorted by a column of the relation.
func (l layout) startingWith(col int) tree.Shape {
	if l.hashed() {
		return l.shape(col + 1)
	}
	return l.shape(col)
}

// sortedBy returns the tree of whole rows that starts with exactly the bound
// columns, in any order, if there is one.
func (l layout) sortedBy(bound []int) (n int, ok bool) {
	if l.hashed() {
		return 0, len(bound) == 0
	}
	for _, first := range bound {
		if !slices.ContainsFunc(bound, func(col int) bool { return (col-first+l.arity)%l.arity >= len(bound) }) {
			return first, true
		}
	}
	return 0, len(bound) == 0
}

// appendKnown appends the primary forms of count rows of the relation. It leaves
// out those with a value.None, which cannot be stored and so need not be deleted.
func (l layout) appendKnown(dst, rows []value.Word, count int) []value.Word {
	dst = slices.Grow(dst, count*l.width())
	for i := range count {
		row := rows[i*l.arity:][:l.arity]
		if slices.Contains(row, value.None) {
			continue
		}
		if l.hashed() {
			dst = append(dst, fingerprint(row))
		}
		dst = append(dst, row...)
	}
	return dst
}

func fingerprint(row []value.Word) value.Word {
	data := make([]byte, 0, 512)
	for _, w := range row {
		data = binary.BigEndian.AppendUint64(data, uint64(w))
	}
	return record.Fingerprint(data)
}

// project returns the given columns of rows.
func project(rows []value.Word, width int, columns []int) []value.Word {
	projected := make([]value.Word, 0, len(rows)/width*len(columns))
	for row := range slices.Chunk(rows, width) {
		for _, col := range columns {
			projected = append(projected, row[col])
		}
	}
	return projected
}
