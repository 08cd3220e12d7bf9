package tabular

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
)

// maxCells limits the cells of a row, and so the memory that a row can take before its arity
// is checked.
const maxCells = 1 << 14

// rowReader reads the rows that are not blank, as trimmed and unquoted cells.
//
// It does not use encoding/csv, which cannot treat quotes as text, as TSV may need, and
// either refuses a quote inside an unquoted cell or accepts all malformed quoting.
type rowReader struct {
	cells []string // the current row; next reuses the slice, but the strings stay valid
	line  int      // the line on which the current row starts
	err   error

	width int // the number of cells that a row must have, or 0 for any number
	// widthError returns the error for a row that does not have width cells.
	widthError func(cells []string, line int) error
	// reject, if set, is called with the error of each bad row that is skipped.
	reject func(error)

	quoted       occurrences // cells that were in quotes
	quotesMatter bool        // some quoted cell held a delimiter or a line end

	dialect  dialect
	lines    *stringLineReader
	joined   []byte // the buffer in which readQuoted assembles a cell
	rowBytes int    // the bytes of the lines of the current row, if it holds quotes
}

func newRowReader(s *Source, d dialect) *rowReader {
	r := &rowReader{dialect: d, lines: newStringLineReader(s)}
	for range d.preamble {
		r.lines.next()
	}
	return r
}

// next advances to the next row. It returns false at the end of the file or after an error,
// which is then in r.err.
func (r *rowReader) next() bool {
	for r.err == nil {
		line, ok := r.lines.next()
		if !ok {
			r.err = r.lines.err
			break
		}
		r.line = r.lines.number
		r.cells = r.cells[:0]
		if strings.HasPrefix(line, "\uFEFF") {
			line = strings.TrimLeft(line, "\uFEFF") // Concatenated files keep their byte-order marks.
		}
		var rowErr error
		if r.dialect.quoting && strings.Contains(line, `"`) {
			rowErr = r.splitQuoted(line)
		} else {
			r.splitUnquoted(line)
		}
		switch {
		case rowErr != nil:
		case len(r.cells) > maxCells:
			rowErr = fault.At(fault.BadData, r.line, maxCells+1, "the row has more than %d cells", maxCells)
		case countFilled(r.cells) == 0:
			continue
		case r.width > 0 && len(r.cells) != r.width:
			rowErr = r.widthError(r.cells, r.line)
		default:
			return true
		}
		switch {
		case r.lines.err != nil:
			r.err = r.lines.err
		case !r.dialect.skipping || r.err != nil:
			r.err = rowErr
		case r.reject != nil:
			r.reject(rowErr)
		}
	}
	return false
}

func (r *rowReader) skip(rows int) {
	for range rows {
		r.next()
	}
}

// splitUnquoted splits a line at every delimiter into r.cells.
func (r *rowReader) splitUnquoted(line string) {
	cells, delimiter := r.cells, r.dialect.delimiter
	for len(cells) <= maxCells {
		end := strings.Index(line, delimiter)
		if end < 0 {
			cells = append(cells, trim(line))
			break
		}
		cells = append(cells, trim(line[:end]))
		line = line[end+len(delimiter):]
	}
	r.cells = cells
}

// trim removes white space from both ends of a cell, including the zero-width characters that
// come with text pasted from a web page.
func trim(cell string) string {
	if cell == "" || isGraphicASCII(cell[0]) && isGraphicASCII(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' })
}

func isGraphicASCII(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

func countFilled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}
