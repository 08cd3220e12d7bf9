package tabular

import (
	"strings"
	"unicode"

	"github.com/ddbd/ddbd/internal/fault"
)

// splitQuoted reads a row that has quotes. Only cells in quotes keep their spaces.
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
			r.quoted.see(r.line, cell)
			r.spanning = r.spanning || strings.Contains(cell, r.dialect.delimiter) || strings.Contains(cell, "\n")
		} else {
			cell = trim(cell)
		}
		r.cells = append(r.cells, cell)
	}
	return nil
}

// gatherQuoted collects the lines of one row for the parser. It takes out the
// spaces round quoted cells, which the parser would not pass over, and refuses
// anything else after a closing quote, which the parser would read on through.
func (r *rowReader) gatherQuoted(rest string) error {
	r.gathered, r.inQuotes = r.gathered[:0], r.inQuotes[:0]
	delimiter := r.dialect.delimiter
	isPadding := func(c rune) bool { return c != r.parser.Comma && unicode.IsSpace(c) }
	for more := true; more && len(r.inQuotes) <= maxCells; {
		if len(r.inQuotes) > 0 {
			r.gathered = append(r.gathered, delimiter...)
		}
		opening := strings.TrimLeftFunc(rest, isPadding)
		isQuoted := strings.HasPrefix(opening, `"`)
		if r.inQuotes = append(r.inQuotes, isQuoted); !isQuoted {
			var cell string
			cell, rest, more = strings.Cut(rest, delimiter)
			r.gathered = append(r.gathered, cell...)
			continue
		}
		after, closed := r.gatherCell(opening[1:])
		after = strings.TrimLeftFunc(after, isPadding)
		if rest, more = strings.CutPrefix(after, delimiter); !closed || !more && after != "" {
			flaw := fault.At(fault.BadData, r.line, len(r.inQuotes), "the quote that opens %s is not closed at the end of the cell; "+
				"put nothing after the closing quote, and write a quote inside a cell as two", quote(opening))
			if r.lines.number > r.line {
				r.err = flaw // nothing shows where this row ends, so it cannot be skipped
			}
			return flaw
		}
	}
	r.gathered = append(r.gathered, '\n')
	return nil
}

// gatherCell takes the text after an opening quote, and returns what follows the closing one.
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
			r.gathered, rest = append(r.gathered, '\n'), string(line)
		case strings.HasPrefix(after, `"`):
			r.gathered, rest = append(r.gathered, `""`...), after[1:]
		default:
			r.gathered = append(r.gathered, '"')
			return after, true
		}
	}
}
