package rowsort

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// merger does a k-way merge of sorted streams, and drops repeated rows.
type merger struct {
	width int
	heap  []*Stream    // the unfinished streams, as a min-heap by their next rows
	chunk []value.Word // the buffer that fill returns
	last  []value.Word // a copy of the last row of the previous chunk
}

// union returns the distinct rows of sorted streams, in order.
func union(width int, streams []*Stream) (*Stream, error) {
	merge := &merger{width: width}
	for _, s := range streams {
		if len(s.Peek()) > 0 {
			merge.heap = append(merge.heap, s)
		} else if s.err != nil {
			return nil, s.err
		}
	}
	for i := len(merge.heap) - 1; i >= 0; i-- {
		merge.siftDown(i)
	}
	return NewStream(merge.fill), nil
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
		top.Skip(m.width)
		if len(top.Peek()) == 0 {
			if top.err != nil {
				return nil, top.err
			}
			m.heap[0] = m.heap[len(m.heap)-1]
			m.heap = m.heap[:len(m.heap)-1]
		}
		m.siftDown(0)
	}
	m.last = append(m.last[:0], last...)
	return m.chunk, nil
}

func (m *merger) siftDown(i int) {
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
