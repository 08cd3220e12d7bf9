// Package rows stores rows of words in flat memory that holds no pointers, so the
// garbage collector need not scan it. It has an append-only Log, two kinds of set built
// on the Log, and two kinds of index.
package rows

import (
	"slices"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	pageShift = 12
	pageRows  = 1 << pageShift
)

// Log is an append-only sequence of rows of one width. It grows by pages, so a
// large one is never copied. Slices that it returns stay valid.
type Log struct {
	width, count int
	last         []value.Word   // the page being filled
	full         [][]value.Word // the earlier pages, of pageRows rows each
}

// NewLog returns an empty Log.
func NewLog(width int) Log { return Log{width: width} }

// StartIn makes an empty Log use a buffer until it outgrows it.
func (l *Log) StartIn(buffer []value.Word) { l.last = buffer[:0] }

// Width returns the number of words in a row.
func (l *Log) Width() int { return l.width }

// Len returns the number of rows.
func (l *Log) Len() int { return l.count }

// Bytes returns the memory that the rows take.
func (l *Log) Bytes() int { return 8 * (len(l.full)*pageRows*l.width + cap(l.last)) }

// Append adds a copy of row.
func (l *Log) Append(row []value.Word) {
	if l.count&(pageRows-1) == 0 && l.count > 0 {
		l.full = append(l.full, l.last)
		l.last = make([]value.Word, 0, pageRows*l.width)
	}
	end := len(l.last)
	l.last = grow.By(l.last, len(row))
	for i, w := range row {
		l.last[end+i] = w
	}
	l.count++
}

// AppendRow is append for a few words, for which a loop is quicker than the runtime's copy.
func AppendRow(flat, row []value.Word) []value.Word {
	for _, w := range row { //nolint:staticcheck // the loop is the point
		flat = append(flat, w)
	}
	return flat
}

// Concat returns a Log with the rows of several, in no particular order. It shares their full
// pages, so it takes little memory of its own.
func Concat(width int, logs ...*Log) Log {
	all := NewLog(width)
	for _, l := range logs {
		all.full = append(all.full, l.full...)
	}
	if last := len(all.full) - 1; last >= 0 {
		all.count = len(all.full) * pageRows
		all.last = all.full[last]
		all.full = all.full[:last]
	}
	for _, l := range logs {
		for i := len(l.full) * pageRows; i < l.count; i++ {
			all.Append(l.Row(i))
		}
	}
	return all
}

// Row returns row i.
func (l *Log) Row(i int) []value.Word {
	return l.page(i)[i&(pageRows-1)*l.width:][:l.width]
}

// From returns the words and the number of the rows from row i to the end of its page.
// Row i must exist.
func (l *Log) From(i int) (rows []value.Word, count int) {
	return l.page(i)[i&(pageRows-1)*l.width:], min(l.count-i, pageRows-i&(pageRows-1))
}

// scan returns the number of a row, or -1, by linear search. The Log must fit in one
// page.
func (l *Log) scan(row []value.Word) int {
	if l.width == 1 {
		return slices.Index(l.last, row[0])
	}
	for i := range l.count {
		if isPrefix(row, l.last[i*l.width:]) {
			return i
		}
	}
	return -1
}

// page returns the page that holds row i.
func (l *Log) page(i int) []value.Word {
	if page := i >> pageShift; page < len(l.full) {
		return l.full[page]
	}
	return l.last
}
