package rows

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/value"
)

// Columns is a set of column numbers, as a bit mask. It can hold only columns 0 to 63.
type Columns uint64

// With returns the set with column i added. It returns the set unchanged if i is 64 or
// more.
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
	i := 0
	for rest := uint64(c); rest != 0; rest &= rest - 1 {
		row[bits.TrailingZeros64(rest)] = words[i]
		i++
	}
}

// Last returns the set that holds only the last column of a row of the given width, or
// column 63 if the row is wider than 64.
func Last(width int) Columns { return 1 << min(max(width-1, 0), 63) }

// All returns the set of all columns of a row of the given width, up to the first 64.
func All(width int) Columns { return 1<<width - 1 }
