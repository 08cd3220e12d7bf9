package tabular

import (
	"bufio"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
)

// place is a position in a file, counted from 1 in lines and characters.
type place struct{ line, column int }

func (p place) errorf(format string, args ...any) error {
	return fault.At(fault.BadData, p.line, p.column, format, args...)
}

var placeInMessage = regexp.MustCompile(`\bline (\d+)(?:, column (\d+))?`)

// shift moves an error about a piece of text, which starts at p, to its place in the file.
func (p place) shift(err error) error {
	move := func(line, column int) (int, int) {
		if line == 1 {
			column += p.column - 1
		}
		return line + p.line - 1, column
	}
	moved := *fault.From(err)
	if moved.Code != fault.Syntax {
		moved.Code = fault.BadData
	}
	moved.Line, moved.Column = move(moved.Line, moved.Column)
	moved.Message = placeInMessage.ReplaceAllStringFunc(moved.Message, func(text string) string {
		match := placeInMessage.FindStringSubmatch(text)
		line, _ := strconv.Atoi(match[1])
		column, _ := strconv.Atoi(match[2])
		if line, column = move(line, column); match[2] == "" {
			return fmt.Sprint("line ", line)
		}
		return fmt.Sprintf("line %d, column %d", line, column)
	})
	return &moved
}

// A measure returns the length of the piece that data starts with, or 0 if data does not hold its end.
type measure func(data []byte) int

// pieceReader cuts a file into the pieces between its white space.
type pieceReader struct {
	text []byte // valid until next is called again
	at   place  // where text starts
	err  error

	source  *Source
	scanner *bufio.Scanner
	end     place
	afterCR bool
	count   int
}

func newPieceReader(s *Source, length measure) *pieceReader {
	r := &pieceReader{source: s, end: place{1, 1}}
	r.scanner = s.scanner(func(data []byte, atEOF bool) (int, []byte, error) {
		if len(data) == 0 {
			return 0, nil, nil
		}
		n := layoutLength(data)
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

// layoutLength counts byte-order marks as white space, since files that were joined keep theirs.
func layoutLength(data []byte) (n int) {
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

func (r *pieceReader) next() bool {
	if r.count++; r.count%256 == 0 && r.source.ctx.Err() != nil {
		r.err = fault.From(r.source.ctx.Err())
	}
	for r.err == nil && r.scanner.Scan() {
		r.text, r.at = r.scanner.Bytes(), r.end
		r.passOver(r.text)
		if r.scanner.Err() == nil && layoutLength(r.text) == 0 {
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

func (r *pieceReader) passOver(text []byte) {
	for _, c := range text {
		switch {
		case c == '\n' && r.afterCR:
		case c == '\n' || c == '\r':
			r.end = place{r.end.line + 1, 1}
		case utf8.RuneStart(c):
			r.end.column++
		}
		r.afterCR = c == '\r'
	}
}
