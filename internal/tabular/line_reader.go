package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
)

// maxRowBytes keeps a file without line ends, or with an open quote, from filling memory.
const maxRowBytes = 16 << 20

// lineReader reads lines that end in LF, CRLF or CR, in any mixture.
type lineReader struct {
	scanner *bufio.Scanner
	source  *Source
	number  int // the number of the line that next returned last, counted from 1
	err     error
}

func newLineReader(s *Source) *lineReader {
	return &lineReader{scanner: s.scanner(splitLine), source: s}
}

// newPartialLineReader returns a lineReader with no limit on the length of a line, since a
// JSON file may be a single line. It returns a long line in several parts, which are cut
// between characters and all have the same line number.
func newPartialLineReader(s *Source) *lineReader {
	const partBytes = 32 << 10
	l := &lineReader{source: s}
	continued := false // the last part did not end its line
	l.scanner = s.scanner(func(data []byte, atEOF bool) (int, []byte, error) {
		advance, line, err := splitLine(data, atEOF)
		isPart := advance == 0 && len(data) > partBytes
		if isPart {
			advance = len(data) - utf8.UTFMax
			least := advance - utf8.UTFMax
			for advance > least && !utf8.RuneStart(data[advance]) {
				advance--
			}
			line = data[:advance]
		}
		if advance > 0 {
			if continued {
				l.number-- // This cancels the increment in next.
			}
			continued = isPart
		}
		return advance, line, err
	})
	return l
}

// next returns the next line without its line end. The bytes are valid until the next call. It
// returns false at the end of the file or after an error, which is then in l.err.
func (l *lineReader) next() ([]byte, bool) {
	if l.err == nil && l.number%256 == 0 && l.source.ctx.Err() != nil {
		l.err = fault.From(l.source.ctx.Err())
	}
	if l.err != nil {
		return nil, false
	}
	more := l.scanner.Scan()
	switch err := l.scanner.Err(); {
	case err == nil:
	case errors.Is(err, bufio.ErrTooLong):
		l.err = fault.At(fault.BadData, l.number+1, 1, "the line is longer than %d MiB", maxRowBytes>>20)
	default:
		l.err = spoolFault(err)
	}
	if !more || l.err != nil {
		return nil, false
	}
	l.number++
	return l.scanner.Bytes(), true
}

// splitLine is a bufio.SplitFunc for lines. It also drops the Ctrl-Z that DOS programs write
// at the end of a file.
func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, b := range data {
		if b == '\n' {
			return i + 1, data[:i], nil
		}
		if b != '\r' {
			continue
		}
		// CR CR LF is one line end. A program produces it by writing CRLF in text mode on Windows.
		switch after := data[i+1:]; {
		case bytes.HasPrefix(after, []byte("\n")):
			return i + 2, data[:i], nil
		case bytes.HasPrefix(after, []byte("\r\n")):
			return i + 3, data[:i], nil
		case len(after) < 2 && !atEOF:
			return 0, nil, nil
		}
		return i + 1, data[:i], nil
	}
	if atEOF && len(data) > 0 {
		const dosEndOfFile = "\x1a"
		return len(data), bytes.TrimSuffix(data, []byte(dosEndOfFile)), nil
	}
	return 0, nil, nil
}
