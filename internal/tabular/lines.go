package tabular

import (
	"bufio"
	"bytes"
	"errors"

	"github.com/ddbd/ddbd/internal/fault"
)

// maxRowBytes keeps a file without line ends, or with an open quote, from filling memory.
const maxRowBytes = 16 << 20

// lineReader reads lines that end in LF, CRLF or CR, in any mixture.
type lineReader struct {
	scanner *bufio.Scanner
	source  *source
	number  int
	err     error
}

func newLineReader(s *source) *lineReader {
	scanner := bufio.NewScanner(s.text())
	scanner.Buffer(make([]byte, min(len(s.head)+1, 64<<10)), maxRowBytes)
	scanner.Split(splitLine)
	return &lineReader{scanner: scanner, source: s}
}

// next returns a line without its end. The bytes last until the next call.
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

func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, b := range data {
		if b == '\n' {
			return i + 1, data[:i], nil
		}
		if b != '\r' {
			continue
		}
		// CR CR LF is what a program makes that writes CRLF in text mode on Windows.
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
