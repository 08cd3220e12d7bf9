package rowsort

import (
	"slices"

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
		if s.rows, s.err = s.fill(); s.err != nil || len(s.rows) == 0 {
			s.rows, s.fill = nil, nil
		}
	}
	return s.rows
}

// Skip moves past that many words of what Peek returned.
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

// merger yields the union of streams. They form a heap by their next rows.
type merger struct {
	width       int
	heap        []*Stream
	chunk, last []value.Word
}

func union(width int, streams []*Stream) (*Stream, error) {
	m := &merger{width: width}
	for _, s := range streams {
		if len(s.Peek()) > 0 {
			m.heap = append(m.heap, s)
		} else if s.err != nil {
			return nil, s.err
		}
	}
	for i := len(m.heap) - 1; i >= 0; i-- {
		m.sink(i)
	}
	return NewStream(m.fill), nil
}

func (m *merger) fill() ([]value.Word, error) {
	m.chunk = m.chunk[:0]
	last := m.last
	for len(m.heap) > 0 && len(m.chunk) < chunkWords {
		top := m.heap[0]
		if row := top.rows[:m.width]; !slices.Equal(row, last) {
			m.chunk = append(m.chunk, row...)
			last = m.chunk[len(m.chunk)-m.width:]
		}
		if top.Skip(m.width); len(top.Peek()) == 0 {
			if top.err != nil {
				return nil, top.err
			}
			m.heap[0] = m.heap[len(m.heap)-1]
			m.heap = m.heap[:len(m.heap)-1]
		}
		m.sink(0)
	}
	m.last = append(m.last[:0], last...)
	return m.chunk, nil
}

func (m *merger) sink(i int) {
	for child := 2*i + 1; child < len(m.heap); i, child = child, 2*child+1 {
		if child+1 < len(m.heap) && m.less(child+1, child) {
			child++
		}
		if !m.less(child, i) {
			return
		}
		m.heap[i], m.heap[child] = m.heap[child], m.heap[i]
	}
}

func (m *merger) less(i, j int) bool {
	a, b := m.heap[i].rows, m.heap[j].rows
	for col := range m.width {
		if a[col] != b[col] {
			return a[col] < b[col]
		}
	}
	return false
}
