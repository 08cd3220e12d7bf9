package index

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// Filter is a Bloom filter of keys with one hash function: it may report a key that was
// never added, but never misses one. Its length is a power of two, and it is nil when
// empty.
type Filter []uint64

// bitsPerKey keeps the Filter's false positives to about one key in thirty at worst.
const bitsPerKey = 32

func (f Filter) locate(hash uint64) (word *uint64, bit uint64) {
	return &f[hash>>38&uint64(len(f)-1)], 1 << (hash >> 32 % 64)
}

// Has reports whether the Filter may hold key. It is always true for the empty key,
// which matches every row. The Filter must not be nil.
func (f Filter) Has(key []value.Word) bool {
	word, bit := f.locate(value.HashRow(key))
	return *word&bit != 0 || len(key) == 0
}

// View is an Index together with the keys that have been written since it was built. It
// is immutable.
type View struct {
	*Index
	// Stale holds every prefix of the key of each row written since. For those keys the
	// Index may be wrong.
	Stale Filter

	// The View serves the versions of the relation whose Log.End is in [builtAt,
	// validUntil].
	builtAt, validUntil int64
}

// NewView returns the View of an Index just built from the version of the relation that
// log belongs to.
func NewView(index *Index, log Log) *View {
	return &View{Index: index, builtAt: log.End(), validUntil: log.End()}
}

// advance returns a View that is valid until the end of log. It returns nil if log has
// discarded some of the rows written since the Index was built.
func (v *View) advance(log Log) *View {
	if v.builtAt < log.start {
		return nil
	}
	keys := int(log.End()-v.builtAt) / v.width * len(v.columns)
	next := &View{Index: v.Index, builtAt: v.builtAt, validUntil: log.End()}
	filterWords := 1 << bits.Len(uint(keys*bitsPerKey/64))
	next.Stale = make(Filter, max(64, filterWords))
	from := v.builtAt
	if len(next.Stale) == len(v.Stale) {
		copy(next.Stale, v.Stale)
		from = v.validUntil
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
