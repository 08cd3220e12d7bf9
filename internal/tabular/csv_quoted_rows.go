package tabular

import (
	"strings"
	"unicode"

	"github.com/ddbd/ddbd/internal/fault"
)

// splitQuoted splits a row that holds quotes into r.cells, reading further lines if a quoted
// cell spans them. It trims only the cells that are not quoted.
func (r *rowReader) splitQuoted(line string) error {
	if err := r.gatherQuoted(line); err != nil {
		return err
	}
	r.text.Reset(string(r.gathered))
	record, err := r.parser.Read()
	if err != nil || len(record) != len(r.inQuotes) {
		return fault.At(fault.BadData, r.line, 1, "the quotes in the row %s cannot be read", quote(line))
	}
	for i, cell := range record {
		if r.inQuotes[i] {
			r.quoted.add(r.line, cell)
			r.quotesMatter = r.quotesMatter || strings.Contains(cell, r.dialect.delimiter) || strings.Contains(cell, "\n")
		} else {
			cell = trim(cell)
		}
		r.cells = append(r.cells, cell)
	}
	return nil
}

// gatherQuoted collects the lines of one row in r.gathered, in a form that encoding/csv reads
// correctly. It removes the spaces round quoted cells, which encoding/csv would keep as text.
// It refuses any other text after a closing quote, which encoding/csv would take as more of
// the cell.
func (r *rowReader) gatherQuoted(rest string) error {
	r.gathered = r.gathered[:0]
	r.inQuotes = r.inQuotes[:0]
	delimiter := r.dialect.delimiter
	isPadding := func(c rune) bool { return c != r.parser.Comma && unicode.IsSpace(c) }
	for more := true; more && len(r.inQuotes) <= maxCells; {
		if len(r.inQuotes) > 0 {
			r.gathered = append(r.gathered, delimiter...)
		}
		firstValues := strings.TrimLeftFunc(rest, isPadding)
		isQuoted := strings.HasPrefix(firstValues, `"`)
		r.inQuotes = append(r.inQuotes, isQuoted)
		if !isQuoted {
			var cell string
			cell, rest, more = strings.Cut(rest, delimiter)
			r.gathered = append(r.gathered, cell...)
			continue
		}
		after, closed := r.gatherCell(firstValues[1:])
		after = strings.TrimLeftFunc(after, isPadding)
		rest, more = strings.CutPrefix(after, delimiter)
		if !closed || !more && after != "" {
			rowErr := fault.At(fault.BadData, r.line, len(r.inQuotes), "the quote that opens %s is not closed at the end of the cell; "+
				"put nothing after the closing quote, and write a quote inside a cell as two", quote(firstValues))
			if r.lines.number > r.line {
				r.err = rowErr // The row spans lines and its end is unknown, so it cannot be skipped.
			}
			return rowErr
		}
	}
	r.gathered = append(r.gathered, '\n')
	return nil
}

// gatherCell appends a quoted cell to r.gathered. rest is the text after the opening quote,
// and after is the text after the closing quote, which may be on a later line.
func (r *rowReader) gatherCell(rest string) (after string, closed bool) {
	r.gathered = append(r.gathered, '"')
	for {
		text, after, found := strings.Cut(rest, `"`)
		r.gathered = append(r.gathered, text...)
		switch {
		case !found:
			line, ok := r.lines.next()
			if !ok || len(r.gathered) > maxRowBytes {
				return "", false
			}
			r.gathered = append(r.gathered, '\n')
			rest = string(line)
		case strings.HasPrefix(after, `"`):
			r.gathered = append(r.gathered, `""`...)
			rest = after[1:]
		default:
			r.gathered = append(r.gathered, '"')
			return after, true
		}
	}
}
