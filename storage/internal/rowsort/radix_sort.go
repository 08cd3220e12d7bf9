// Package rowsort sorts rows of words, in memory or through a temporary file. Rows have
// a fixed width and lie end to end in one slice.
package rowsort

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
)

const (
	// maxInsertionSortRows is the most rows for which insertion sort beats radix sort.
	maxInsertionSortRows = 24
	// maxDigitBits limits a radix digit, so that the counters and the rows being written
	// stay in the CPU cache.
	maxDigitBits = 11
)

// ByColumns sorts rows by the given columns, the first being the most significant.
func ByColumns(rows []value.Word, width int, columns []int) {
	if len(columns) > 0 && len(rows) > width {
		(&radixSorter{width: width, scratch: make([]value.Word, len(rows))}).sort(rows, columns)
	}
}

// Distinct sorts rows and removes repeats, in place.
func Distinct(rows []value.Word, width int) []value.Word {
	ByColumns(rows, width, block.Columns(0, width))
	return removeRepeats(rows, width)
}

// removeRepeats removes adjacent equal rows, in place.
func removeRepeats(rows []value.Word, width int) []value.Word {
	end := min(width, len(rows))
	for at := width; at < len(rows); at += width {
		if slices.Equal(rows[end-width:end], rows[at:at+width]) {
			continue
		}
		if end != at {
			copy(rows[end:], rows[at:at+width])
		}
		end += width
	}
	return rows[:end]
}

// radixSorter sorts rows a column at a time, with a least-significant-digit radix sort
// within each column.
type radixSorter struct {
	width   int
	scratch []value.Word // at least as long as the rows
}

// sort orders rows by the first of the columns, and then each group of rows that are
// equal in that column by the remaining columns.
func (r *radixSorter) sort(rows []value.Word, columns []int) {
	if len(rows) <= maxInsertionSortRows*r.width {
		r.insertionSort(rows, columns)
		return
	}
	col := columns[0]
	r.sortColumn(rows, col)
	for start := 0; start < len(rows) && len(columns) > 1; {
		end := start + r.width
		for end < len(rows) && rows[end+col] == rows[start+col] {
			end += r.width
		}
		if end-start > r.width {
			r.sort(rows[start:end], columns[1:])
		}
		start = end
	}
}

func (r *radixSorter) insertionSort(rows []value.Word, columns []int) {
	for next := r.width; next < len(rows); next += r.width {
		for at := next; at > 0 && less(rows[at:], rows[at-r.width:], columns); at -= r.width {
			for i := at; i < at+r.width; i++ {
				rows[i], rows[i-r.width] = rows[i-r.width], rows[i]
			}
		}
	}
}

func less(a, b []value.Word, columns []int) bool {
	for _, col := range columns {
		if a[col] != b[col] {
			return a[col] < b[col]
		}
	}
	return false
}

// sortColumn sorts rows by one column. It makes a counting pass for each digit, and
// skips the bits that are the same in every row.
func (r *radixSorter) sortColumn(rows []value.Word, col int) {
	varying, sorted := r.survey(rows, col)
	if sorted {
		return
	}
	digitBits := min(maxDigitBits, bits.Len(uint(len(rows)/r.width))+1)
	from, to := rows, r.scratch[:len(rows)]
	for varying != 0 {
		shift := bits.TrailingZeros64(varying)
		r.distribute(to, from, col, uint(shift), 1<<digitBits-1)
		varying &^= (1<<digitBits - 1) << shift
		from, to = to, from
	}
	if &from[0] != &rows[0] {
		copy(rows, from)
	}
}

// survey returns the bits in which the words of a column differ, and whether the rows are
// in order of that column.
func (r *radixSorter) survey(rows []value.Word, col int) (varying uint64, sorted bool) {
	var descents uint64
	first, previous := rows[col], rows[col]
	for at := col + r.width; at < len(rows); at += r.width {
		word := rows[at]
		varying |= uint64(word ^ first)
		_, borrow := bits.Sub64(uint64(word), uint64(previous), 0)
		descents |= borrow
		previous = word
	}
	return varying, descents == 0
}

// distribute is one pass of a counting sort. It copies the rows of from into to, stably
// ordered by the digit that shift and mask select from column col.
func (r *radixSorter) distribute(to, from []value.Word, col int, shift uint, mask value.Word) {
	var counters [1 << maxDigitBits]int
	next := counters[:mask+1] // for each digit, the offset at which its next row goes
	width := r.width
	for at := col; at < len(from); at += width {
		next[from[at]>>(shift%64)&mask] += width
	}
	start := 0
	for digit, size := range next {
		next[digit] = start
		start += size
	}
	for at := 0; at < len(from); at += width {
		digit := from[at+col] >> (shift % 64) & mask
		target := next[digit]
		next[digit] += width
		// Rows of the common widths are too short to be worth a call to copy.
		switch width {
		case 1:
			to[target] = from[at]
		case 2:
			to[target], to[target+1] = from[at], from[at+1]
		case 5:
			row := [5]value.Word(from[at:])
			*(*[5]value.Word)(to[target:]) = row
		default:
			copy(to[target:], from[at:at+width])
		}
	}
}
