package index

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// Log is the rows that were last inserted into or deleted from a relation. A
// position in it counts all the words logged before. Each version of a relation
// has its own Log value; they share memory that is only ever appended to.
type Log struct {
	start int64
	rows  []value.Word
}

// End returns the position of the version that the Log belongs to.
func (l Log) End() int64 { return l.start + int64(len(l.rows)) }

// Append returns the Log extended by rows. Past limit words, it forgets the older half.
func (l Log) Append(rows []value.Word, width, limit int) Log {
	if len(rows) > limit {
		return Log{start: l.End() + int64(len(rows))}
	}
	if l.rows = append(l.rows, rows...); len(l.rows) > limit {
		forgotten := len(l.rows) / width / 2 * width
		return Log{l.start + int64(forgotten), slices.Clone(l.rows[forgotten:])}
	}
	return l
}

// Filter is a set of keys that may report keys it does not hold. Its length is a
// power of two, and it is nil when empty.
type Filter []uint64

// bitsPerKey makes the Filter wrong about one key in thirty at worst.
const bitsPerKey = 32

func (f Filter) locate(hash uint64) (word *uint64, bit uint64) {
	return &f[hash>>38&uint64(len(f)-1)], 1 << (hash >> 32 % 64)
}

// Has reports whether the Filter may hold key. The empty key is part of every other.
func (f Filter) Has(key []value.Word) bool {
	word, bit := f.locate(value.HashRow(key))
	return *word&bit != 0 || len(key) == 0
}

// View is an Index as the versions of its relation in a range of positions see it.
type View struct {
	*Index
	// Stale holds the keys, of every length, for which Index may be wrong.
	Stale Filter

	built, end int64
}

// NewView returns the View of an Index that was built from the version with that Log.
func NewView(x *Index, log Log) *View { return &View{Index: x, built: log.End(), end: log.End()} }

// advance returns a View that reaches the end of log, or nil if log has forgotten too much.
func (v *View) advance(log Log) *View {
	if v.built < log.start {
		return nil
	}
	keys := int(log.End()-v.built) / v.width * len(v.columns)
	next := &View{Index: v.Index, built: v.built, end: log.End()}
	next.Stale = make(Filter, max(64, 1<<bits.Len(uint(keys*bitsPerKey/64))))
	from := v.built
	if len(next.Stale) == len(v.Stale) {
		copy(next.Stale, v.Stale)
		from = v.end
	}
	for row := range slices.Chunk(log.rows[from-log.start:], v.width) {
		key := make([]value.Word, 0, 8)
		for _, col := range v.columns {
			key = append(key, row[col])
			word, bit := next.Stale.locate(value.HashRow(key))
			*word |= bit
		}
	}
	return next
}
