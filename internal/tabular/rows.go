package tabular

import (
	"encoding/csv"
	"io"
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

	quoted   sighting // cells that were in quotes
	spanning bool     // one of them held a delimiter or a line end

	dialect dialect
	lines   *lineReader
	feed    *rowFeed
	parser  *csv.Reader
}

func newRowReader(s *source, d dialect) *rowReader {
	r := &rowReader{dialect: d, lines: newLineReader(s)}
	for range d.preamble {
		r.lines.next()
	}
	r.feed = &rowFeed{lines: r.lines}
	r.parser = csv.NewReader(r.feed)
	r.parser.Comma, _ = utf8.DecodeRuneInString(d.delimiter)
	r.parser.TrimLeadingSpace = !unicode.IsSpace(r.parser.Comma)
	r.parser.LazyQuotes = true // for 5" disk; splitQuoted refuses the rest of what this allows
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
		if r.dialect.quoting && strings.Contains(line, `"`) {
			r.err = r.splitQuoted(line)
		} else {
			r.splitPlain(line)
		}
		if len(r.cells) > maxCells {
			r.err = fault.At(fault.BadData, r.line, maxCells+1, "the row has more than %d cells", maxCells)
		}
		if r.err == nil && countFilled(r.cells) > 0 {
			return true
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

// splitQuoted lays the parsed cells over the text they came from. That shows
// which were quoted and so keep their spaces, and whether their quotes were sound.
func (r *rowReader) splitQuoted(line string) error {
	r.feed.start(line)
	record, err := r.parser.Read()
	if r.lines.err != nil {
		return r.lines.err
	} else if err != nil {
		return fault.At(fault.BadData, r.line, 1, "%w", err)
	}
	rest := r.feed.text
	for i, cell := range record[:min(len(record), maxCells+1)] {
		if r.parser.TrimLeadingSpace {
			rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		}
		after, isQuoted := strings.CutPrefix(rest, `"`)
		if isQuoted {
			after, intact := strings.CutPrefix(after, strings.ReplaceAll(cell, `"`, `""`))
			if !intact || !strings.HasPrefix(after, `"`) {
				start, _, _ := strings.Cut(rest, "\n")
				return fault.At(fault.BadData, r.line, i+1, "the quote that opens %s is not closed at the end of the cell; "+
					"put nothing after the closing quote, and write a quote inside a cell as two", quote(start))
			}
			rest = after[1:]
			r.quoted.see(r.line, cell)
			r.spanning = r.spanning || strings.Contains(cell, r.dialect.delimiter) || strings.Contains(cell, "\n")
		} else {
			rest, cell = strings.TrimPrefix(rest, cell), trim(cell)
		}
		rest = strings.TrimPrefix(rest, r.dialect.delimiter)
		r.cells = append(r.cells, cell)
	}
	return nil
}

// rowFeed gives the parser a line at a time, so that it takes none beyond its row.
type rowFeed struct {
	lines *lineReader
	text  string // the row so far
	given int
	long  strings.Builder // holds text once it has a second line
}

func (f *rowFeed) start(line string) {
	f.text, f.given = line+"\n", 0
	f.long.Reset()
}

func (f *rowFeed) Read(p []byte) (int, error) {
	if f.given == len(f.text) {
		if len(f.text) > maxRowBytes {
			return 0, io.EOF
		}
		line, ok := f.lines.next()
		if !ok {
			return 0, io.EOF
		}
		if f.long.Len() == 0 {
			f.long.WriteString(f.text)
		}
		f.long.Write(line)
		f.long.WriteByte('\n')
		f.text = f.long.String()
	}
	n := copy(p, f.text[f.given:])
	f.given += n
	return n, nil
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
