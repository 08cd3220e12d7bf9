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
	// maxRotatedArity is the greatest arity that uses the rotated layout.
	maxRotatedArity = 4
	// maxArity keeps a row shorter than bbolt's longest key.
	maxArity = 4000
)

// relationLayout says which sorted trees store a relation, so that a lookup by any
// column has a tree to search. Tree 0 is the primary tree, and its rows are the primary
// rows. The other trees are derived from it.
//
// Arities 1 to maxRotatedArity use the rotated layout: tree n holds every fact, rotated
// to start with column n.
//
// Other arities use the hashed layout: a primary row is the fingerprint of a fact
// followed by its columns, and tree n+1 holds pairs of a word of column n and the
// fingerprint of its fact.
type relationLayout struct {
	bucketID uint64
	arity    int
}

// hashed reports whether the relation uses the hashed layout. Arity 0 does, because its
// only possible row would otherwise have no words.
func (l relationLayout) hashed() bool { return l.arity == 0 || l.arity > maxRotatedArity }

// width returns the number of words in a primary row.
func (l relationLayout) width() int {
	if l.hashed() {
		return l.arity + 1
	}
	return l.arity
}

// treeCount returns the number of trees, which in both layouts equals the width.
func (l relationLayout) treeCount() int { return l.width() }

func (l relationLayout) treeSpec(n int) tree.Spec {
	spec := tree.Spec{BucketID: l.bucketID, Number: n, Width: l.width()}
	if l.hashed() && n > 0 {
		spec.Width = 2
	}
	return spec
}

// sourceColumns returns, for each column of tree n, the primary column that it copies.
func (l relationLayout) sourceColumns(n int) []int {
	if l.hashed() && n > 0 {
		return []int{n, 0}
	}
	return append(block.Columns(n, l.width()), block.Columns(0, n)...)
}

// columnPositions returns, for each column of the relation, its position in the rows of
// tree n. In the hashed layout n must be 0, the only tree that holds whole facts.
func (l relationLayout) columnPositions(n int) []int {
	if l.hashed() {
		return block.Columns(1, l.width())
	}
	return l.sourceColumns((l.arity - n) % l.arity)
}

// treeStartingWith returns the tree whose rows start with the given column of the
// relation.
func (l relationLayout) treeStartingWith(col int) tree.Spec {
	if l.hashed() {
		return l.treeSpec(col + 1)
	}
	return l.treeSpec(col)
}

// treeSortedBy returns the number of a tree that holds whole facts and whose leading
// columns are exactly the bound ones, in any order. If there is none, ok is false.
func (l relationLayout) treeSortedBy(bound []int) (n int, ok bool) {
	if l.hashed() {
		return 0, len(bound) == 0
	}
	for _, first := range bound {
		outsidePrefix := func(col int) bool { return (col-first+l.arity)%l.arity >= len(bound) }
		if !slices.ContainsFunc(bound, outsidePrefix) {
			return first, true
		}
	}
	return 0, len(bound) == 0
}

// appendPrimaryRows converts count facts, laid end to end in rows, to primary rows and
// appends them to dst. It skips any fact that contains value.None, the word for a value
// that the dictionary lacks: no such fact is stored, so there is nothing to delete.
func (l relationLayout) appendPrimaryRows(dst, rows []value.Word, count int) []value.Word {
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

// fingerprint returns the hash of a fact by which the hashed layout sorts it.
func fingerprint(row []value.Word) value.Word {
	data := make([]byte, 0, 512)
	for _, w := range row {
		data = binary.BigEndian.AppendUint64(data, uint64(w))
	}
	return record.Fingerprint(data)
}

// project returns a copy of the given columns of rows, in the order of columns.
func project(rows []value.Word, width int, columns []int) []value.Word {
	projected := make([]value.Word, 0, len(rows)/width*len(columns))
	for row := range slices.Chunk(rows, width) {
		for _, col := range columns {
			projected = append(projected, row[col])
		}
	}
	return projected
}
