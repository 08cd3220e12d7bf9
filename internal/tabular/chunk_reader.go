package tabular

import (
	"bufio"
	"errors"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
)

// A lengthFunc returns the length of the chunk that data starts with, or 0 if data does not
// hold the chunk's end.
type lengthFunc func(data []byte) int

// chunkReader cuts a file into chunks, such as JSON values or Prolog clauses, and tracks their
// positions. It skips the white space between them. A lengthFunc says where each chunk ends.
type chunkReader struct {
	text []byte   // the current chunk, valid until next is called again
	at   position // where text starts
	err  error

	source  *Source
	scanner *bufio.Scanner
	end     position // the position just after text
	afterCR bool     // the last byte was CR, so an LF does not start another line
	count   int      // the number of calls to next, for checking the context now and then
}

func newChunkReader(s *Source, length lengthFunc) *chunkReader {
	r := &chunkReader{source: s, end: position{1, 1}}
	r.scanner = s.scanner(func(data []byte, atEOF bool) (int, []byte, error) {
		if len(data) == 0 {
			return 0, nil, nil
		}
		n := spaceLength(data)
		if n == 0 {
			n = length(data)
		}
		if n == 0 && !atEOF {
			return 0, nil, nil
		} else if n == 0 {
			n = len(data)
		}
		return n, data[:n], nil
	})
	return r
}

// spaceLength returns the length of the white space that data starts with. Byte-order marks
// count as white space, because concatenated files keep theirs.
func spaceLength(data []byte) (n int) {
	const mark = "\uFEFF"
	for n < len(data) {
		switch c := data[n]; {
		case c == ' ' || c == '\n' || c == '\r' || c == '\t':
			n++
		case c == mark[0] && string(data[n:min(n+len(mark), len(data))]) == mark:
			n += len(mark)
		default:
			return n
		}
	}
	return n
}

// next advances to the next chunk. It returns false at the end of the file or after an error,
// which is then in r.err.
func (r *chunkReader) next() bool {
	r.count++
	if r.count%256 == 0 && r.source.ctx.Err() != nil {
		r.err = fault.From(r.source.ctx.Err())
	}
	for r.err == nil && r.scanner.Scan() {
		r.text = r.scanner.Bytes()
		r.at = r.end
		r.advancePosition(r.text)
		if r.scanner.Err() == nil && spaceLength(r.text) == 0 {
			return true
		}
	}
	if err := r.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
		r.err = r.end.errorf("the row is longer than %d MiB, or is never closed", maxRowBytes>>20)
	} else if err != nil {
		r.err = spoolFault(err)
	}
	return false
}

// advancePosition moves r.end past text.
func (r *chunkReader) advancePosition(text []byte) {
	for _, c := range text {
		switch {
		case c == '\n' && r.afterCR:
		case c == '\n' || c == '\r':
			r.end = position{r.end.line + 1, 1}
		case utf8.RuneStart(c):
			r.end.column++
		}
		r.afterCR = c == '\r'
	}
}
