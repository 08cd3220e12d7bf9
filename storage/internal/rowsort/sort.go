// Package rowsort sorts flat rows of words, in memory or through a temporary file.
package rowsort

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
)

const (
	// fewRows is the most that insertion sorts faster than counting does.
	fewRows = 24
	// maxDigitBits keeps the counters and the rows being written in the cache.
	maxDigitBits = 11
)

// ByColumns sorts rows by the given columns, the first being the most significant.
func ByColumns(rows []value.Word, width int, columns []int) {
	if len(columns) > 0 && len(rows) > width {
		(&radix{width: width, scratch: make([]value.Word, len(rows))}).sort(rows, columns)
	}
}

// Distinct sorts rows and removes repeats, in place.
func Distinct(rows []value.Word, width int) []value.Word {
	ByColumns(rows, width, block.Columns(0, width))
	return compact(rows, width)
}

func compact(rows []value.Word, width int) []value.Word {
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

type radix struct {
	width   int
	scratch []value.Word // at least as long as the rows
}

// sort orders rows by the first column, then each group of equals by the others.
func (r *radix) sort(rows []value.Word, columns []int) {
	if len(rows) <= fewRows*r.width {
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

func (r *radix) insertionSort(rows []value.Word, columns []int) {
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

// sortColumn makes counting passes over just the bits in which the column varies.
func (r *radix) sortColumn(rows []value.Word, col int) {
	var varying uint64
	sorted := true
	for at := col + r.width; at < len(rows); at += r.width {
		varying |= uint64(rows[at] ^ rows[col])
		sorted = sorted && rows[at-r.width] <= rows[at]
	}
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

// distribute copies the rows in stable order of one digit.
func (r *radix) distribute(to, from []value.Word, col int, shift uint, mask value.Word) {
	var counters [1 << maxDigitBits]int
	next, width := counters[:mask+1], r.width
	for at := col; at < len(from); at += width {
		next[from[at]>>(shift%64)&mask] += width
	}
	start := 0
	for digit, size := range next {
		next[digit], start = start, start+size
	}
	for at := 0; at < len(from); at += width {
		digit := from[at+col] >> (shift % 64) & mask
		target := next[digit]
		next[digit] += width
		if width == 2 { // pairs are the common case, and too short to pay for a call
			to[target], to[target+1] = from[at], from[at+1]
		} else {
			copy(to[target:], from[at:at+width])
		}
	}
}
