package index

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// Log holds the rows most recently inserted into or deleted from a relation. A position
// in the Log is the number of words logged before it, including those since discarded.
// Each version of a relation has its own Log value. These values share memory, which is
// safe because it is only appended to.
type Log struct {
	start int64 // the position of rows[0]
	rows  []value.Word
}

// End returns the position after the last row, which identifies the Log's version of
// the relation.
func (l Log) End() int64 { return l.start + int64(len(l.rows)) }

// Append returns the Log extended by rows. If that exceeds limit words, it discards the
// older half. If rows alone exceeds limit, it discards everything.
func (l Log) Append(rows []value.Word, width, limit int) Log {
	if len(rows) > limit {
		return Log{start: l.End() + int64(len(rows))}
	}
	l.rows = append(l.rows, rows...)
	if len(l.rows) > limit {
		discarded := len(l.rows) / width / 2 * width
		return Log{l.start + int64(discarded), slices.Clone(l.rows[discarded:])}
	}
	return l
}
