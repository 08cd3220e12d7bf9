package rowsort

import (
	"github.com/ddbd/ddbd/internal/value"
)

// Stream reads rows that arrive in chunks.
type Stream struct {
	rows []value.Word
	fill func() ([]value.Word, error)
	err  error
}

// NewStream returns a Stream that calls fill for each chunk, until one is empty.
// A chunk need only be valid until the next call.
func NewStream(fill func() ([]value.Word, error)) *Stream {
	return &Stream{fill: fill}
}

// Peek returns one or more rows, valid until the next Peek. It returns none at
// the end and after an error.
func (s *Stream) Peek() []value.Word {
	if len(s.rows) == 0 && s.fill != nil {
		s.rows, s.err = s.fill()
		if s.err != nil || len(s.rows) == 0 {
			s.rows = nil
			s.fill = nil
		}
	}
	return s.rows
}

// Skip consumes the given number of words from the rows that Peek returned.
func (s *Stream) Skip(words int) { s.rows = s.rows[words:] }

// Err returns the error that ended the Stream.
func (s *Stream) Err() error { return s.err }

// Drain passes the remaining rows, which are width words long, to take in small chunks.
func (s *Stream) Drain(width int, take func(rows []value.Word) error) error {
	for len(s.Peek()) > 0 {
		n := min(len(s.rows), max(1, chunkWords/width)*width)
		if err := take(s.rows[:n]); err != nil {
			return err
		}
		s.Skip(n)
	}
	return s.err
}
