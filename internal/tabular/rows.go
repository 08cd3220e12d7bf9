package tabular

import (
	"encoding/csv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
)

// maxCells bounds what is spent on a row before its arity is judged.
const maxCells = 1 << 14

// rowReader reads the rows that are not blank, as trimmed and unquoted cells.
//
// encoding/csv reads the rows that have quotes. It cannot be told to leave
// quotes alone, as plain TSV needs, so all other lines are just cut up.
type rowReader struct {
	cells []string // reused by next
	line  int      // where the row starts
	err   error

	width int // the cells that a row must have, unless 0
	// ragged explains a row of another width.
	ragged func(cells []string, line int) error
	// reject, if set, is told of each bad row that the dialect passes over.
	reject func(error)

	quoted   sighting // cells that were in quotes
	spanning bool     // one of them held a delimiter or a line end

	dialect  dialect
	lines    *lineReader
	text     strings.Reader // the row that parser reads
	parser   *csv.Reader
	gathered []byte
	inQuotes []bool // for each cell of gathered
}

func newRowReader(s *Source, d dialect) *rowReader {
	r := &rowReader{dialect: d, lines: newLineReader(s)}
	for range d.preamble {
		r.lines.next()
	}
	r.parser = csv.NewReader(&r.text)
	r.parser.Comma, _ = utf8.DecodeRuneInString(d.delimiter)
	r.parser.LazyQuotes = true // for 5" disk; gatherQuoted refuses the rest of what this allows
	r.parser.FieldsPerRecord = -1
	r.parser.ReuseRecord = true
	return r
}

func (r *rowReader) next() bool {
	for r.err == nil {
		bytes, ok := r.lines.next()
		if !ok {
			r.err = r.lines.err
			break
		}
		r.line, r.cells = r.lines.number, r.cells[:0]
		line := string(bytes)
		if strings.HasPrefix(line, "\uFEFF") {
			line = strings.TrimLeft(line, "\uFEFF") // files that were joined keep their marks
		}
		var flaw error
		if r.dialect.quoting && strings.Contains(line, `"`) {
			flaw = r.splitQuoted(line)
		} else {
			r.splitPlain(line)
		}
		switch {
		case flaw != nil:
		case len(r.cells) > maxCells:
			flaw = fault.At(fault.BadData, r.line, maxCells+1, "the row has more than %d cells", maxCells)
		case countFilled(r.cells) == 0:
			continue
		case r.width > 0 && len(r.cells) != r.width:
			flaw = r.ragged(r.cells, r.line)
		default:
			return true
		}
		switch {
		case r.lines.err != nil:
			r.err = r.lines.err
		case !r.dialect.skipping || r.err != nil:
			r.err = flaw
		case r.reject != nil:
			r.reject(flaw)
		}
	}
	return false
}

func (r *rowReader) skip(rows int) {
	for range rows {
		r.next()
	}
}

func (r *rowReader) splitPlain(line string) {
	for more := true; more && len(r.cells) <= maxCells; {
		var cell string
		cell, line, more = strings.Cut(line, r.dialect.delimiter)
		r.cells = append(r.cells, trim(cell))
	}
}

// trim removes spaces, also those that come unseen with text pasted from a web page.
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
