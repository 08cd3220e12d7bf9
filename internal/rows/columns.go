package rows

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/value"
)

// Columns is a set of the first 64 columns of a row.
type Columns uint64

// With returns the set with column i, or unchanged if i is beyond its reach.
func (c Columns) With(i int) Columns { return c | 1<<i }

// Has reports whether column i is in the set.
func (c Columns) Has(i int) bool { return c&(1<<i) != 0 }

// Len returns the number of columns in the set.
func (c Columns) Len() int { return bits.OnesCount64(uint64(c)) }

// Project appends the words of row that are in these columns to key.
func (c Columns) Project(key, row []value.Word) []value.Word {
	for rest := uint64(c); rest != 0; rest &= rest - 1 {
		key = append(key, row[bits.TrailingZeros64(rest)])
	}
	return key
}

// Scatter is the inverse of Project: it sets these columns of row to words.
func (c Columns) Scatter(row, words []value.Word) {
	for i, rest := 0, uint64(c); rest != 0; i, rest = i+1, rest&(rest-1) {
		row[bits.TrailingZeros64(rest)] = words[i]
	}
}

// Last returns the set of the last column of a row, or of the last within reach.
func Last(width int) Columns { return 1 << min(max(width-1, 0), 63) }

// All returns the set of all columns of a row that are within reach.
func All(width int) Columns { return 1<<width - 1 }
