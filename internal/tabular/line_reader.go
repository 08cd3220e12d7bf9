package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"strings"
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
	if l.stopped() || !l.scan() {
		return nil, false
	}
	l.number++
	return l.scanner.Bytes(), true
}

// stopped reports whether there has been an error, and checks the context now and then.
func (l *lineReader) stopped() bool {
	if l.err == nil && l.number%256 == 0 && l.source.ctx.Err() != nil {
		l.err = fault.From(l.source.ctx.Err())
	}
	return l.err != nil
}

// scan advances l.scanner, and reports whether it has a token.
func (l *lineReader) scan() bool {
	more := l.scanner.Scan()
	switch err := l.scanner.Err(); {
	case err == nil:
	case errors.Is(err, bufio.ErrTooLong):
		l.err = fault.At(fault.BadData, l.number+1, 1, "the line is longer than %d MiB", maxRowBytes>>20)
	default:
		l.err = spoolFault(err)
	}
	return more && l.err == nil
}

// stringLineReader reads whole lines as strings. It cuts them from blocks of many lines, which
// saves an allocation for each, so a line that is kept keeps its block in memory.
type stringLineReader struct {
	lineReader        // scans the blocks
	block      string // the unread lines of the current block
	hasCR      bool
	bytesRead  int64 // the size of all the blocks so far
}

func newStringLineReader(s *Source) *stringLineReader {
	const maxBlockBytes = 64 << 10 // unless one line is longer
	scanner := s.scanner(func(data []byte, atEOF bool) (advance int, block []byte, err error) {
		advance = bytes.LastIndexByte(data[:min(len(data), maxBlockBytes)], '\n') + 1
		for more := advance == 0; more && advance < maxBlockBytes; {
			// The lines end in CR, or the first is long or the last.
			length, _, _ := splitLine(data[advance:], atEOF)
			advance += length
			more = length > 0
		}
		if advance > 0 {
			block = data[:advance]
		}
		return advance, block, nil
	})
	return &stringLineReader{lineReader: lineReader{scanner: scanner, source: s}}
}

// next is like lineReader.next, but the line stays valid.
func (l *stringLineReader) next() (line string, ok bool) {
	if l.stopped() {
		return "", false
	}
	if l.block == "" {
		if !l.scan() {
			return "", false
		}
		l.block = l.scanner.Text()
		l.bytesRead += int64(len(l.block))
		l.hasCR = strings.Contains(l.block, "\r")
	}
	l.number++
	if !l.hasCR {
		if end := strings.IndexByte(l.block, '\n'); end >= 0 {
			line, l.block = l.block[:end], l.block[end+1:]
			return line, true
		}
	}
	unread := l.scanner.Bytes()[len(l.scanner.Bytes())-len(l.block):]
	advance, text, _ := splitLine(unread, true)
	line, l.block = l.block[:len(text)], l.block[advance:]
	return line, true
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
