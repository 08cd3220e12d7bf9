package tabular

import (
	"strings"
	"unicode"

	"github.com/ddbd/ddbd/internal/fault"
)

// splitQuoted splits a row that holds quotes into r.cells, reading further lines if a quoted
// cell spans them. It trims only the cells that are not quoted. Spaces may surround a quoted
// cell, and an unquoted cell may hold a quote, as in 5" disk.
func (r *rowReader) splitQuoted(rest string) error {
	delimiter := r.dialect.delimiter
	quoted, quotesMatter := r.quoted, r.quotesMatter // a bad row leaves these as they were
	r.rowBytes = len(rest)
	for more := true; more && len(r.cells) <= maxCells; {
		start := r.skipPadding(rest)
		if !strings.HasPrefix(start, `"`) {
			var cell string
			cell, rest, more = strings.Cut(rest, delimiter)
			r.cells = append(r.cells, trim(cell))
			continue
		}
		cell, after, closed := r.readQuoted(start[1:])
		r.cells = append(r.cells, cell)
		after = r.skipPadding(after)
		rest, more = strings.CutPrefix(after, delimiter)
		if !closed || !more && after != "" {
			rowErr := fault.At(fault.BadData, r.line, len(r.cells), "the quote that opens %s is not closed at the end of the cell; "+
				"put nothing after the closing quote, and write a quote inside a cell as two", quote(start))
			if r.lines.number > r.line {
				r.err = rowErr // The row spans lines and its end is unknown, so it cannot be skipped.
			}
			return rowErr
		}
		quoted.add(r.line, cell)
		quotesMatter = quotesMatter || strings.Contains(cell, delimiter) || strings.Contains(cell, "\n")
	}
	r.quoted, r.quotesMatter = quoted, quotesMatter
	return nil
}

// skipPadding removes the white space, other than the delimiter, that text starts with.
func (r *rowReader) skipPadding(text string) string {
	if text == "" || isGraphicASCII(text[0]) {
		return text
	}
	return strings.TrimLeftFunc(text, func(c rune) bool { return unicode.IsSpace(c) && !strings.ContainsRune(r.dialect.delimiter, c) })
}

// readQuoted reads a quoted cell. rest is the text after the opening quote, and after is the
// text after the closing quote, which may be on a later line.
func (r *rowReader) readQuoted(rest string) (cell, after string, closed bool) {
	r.joined = r.joined[:0]
	for {
		text, after, found := strings.Cut(rest, `"`)
		switch {
		case !found:
			line, ok := r.lines.next()
			if !ok || r.rowBytes > maxRowBytes {
				return "", "", false
			}
			r.joined = append(append(r.joined, text...), '\n')
			r.rowBytes += len(line) + 1
			rest = line
		case strings.HasPrefix(after, `"`):
			r.joined = append(append(r.joined, text...), '"')
			rest = after[1:]
		case len(r.joined) == 0:
			return text, after, true
		default:
			r.joined = append(r.joined, text...)
			return string(r.joined), after, true
		}
	}
}
