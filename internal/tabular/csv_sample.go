package tabular

import (
	"slices"
	"strings"
)

// The delimiter and the title rows are detected from a sample at the start of the file,
// which ends at whichever of these limits comes first.
const (
	sampleRows  = 200
	sampleBytes = 1 << 20
)

// row is a row of a sample, with the line on which it starts.
type row struct {
	cells []string
	line  int
}

// sample holds the first rows of a file as they are read with one choice of delimiter and
// quoting. It ends early at an error.
type sample struct {
	delimiter   string
	rows        []row
	width       int // the commonest number of cells above 1, or 1 if no row has more
	rowsOfWidth int // the number of rows that have width cells
}

func takeSample(s *Source, d dialect) sample {
	sampled := sample{delimiter: d.delimiter, width: 1}
	countByWidth := map[int]int{}
	rows := newRowReader(s, d)
	for size := 0; len(sampled.rows) < sampleRows && size < sampleBytes && rows.next(); {
		sampled.rows = append(sampled.rows, row{slices.Clone(rows.cells), rows.line})
		for _, cell := range rows.cells {
			size += len(cell) + 1
		}
		width := len(rows.cells)
		countByWidth[width]++
		if width > 1 && countByWidth[width] >= sampled.rowsOfWidth {
			sampled.width = width
			sampled.rowsOfWidth = countByWidth[width]
		}
	}
	return sampled
}

// splits reports whether the delimiter really divides the rows into cells, as opposed to being
// a character that occurs in a few. It must split at least half of the rows, or all rows
// below some one-cell title rows.
func (s sample) splits() bool {
	single := func(r row) bool { return len(r.cells) == 1 }
	singles := 0
	for _, r := range s.rows {
		if single(r) {
			singles++
		}
	}
	shortTableUnderTitles := s.rowsOfWidth > 1 && !slices.ContainsFunc(s.rows[singles:], single)
	return s.rowsOfWidth > 0 && (2*singles <= len(s.rows) || shortTableUnderTitles)
}

// commasAreInNumbers reports whether, in the rows of the usual width, every cell that holds a
// comma is a number.
func (s sample) commasAreInNumbers() bool {
	for _, r := range s.rows {
		for _, cell := range r.cells {
			if len(r.cells) == s.width && strings.Contains(cell, ",") && !isNumber(cell) {
				return false
			}
		}
	}
	return true
}
