package rows

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/value"
)

// Dictionary ids and most integers lie close together, so a set of them can be
// an array with a place for each word of a span, which needs no hashing.

// span is the range of the payloads of some words.
type span struct {
	tag       value.Tag
	mixed     bool // they have several tags
	low, high int64
}

func spanOf(w value.Word) span { return span{tag: w.Tag(), low: w.Int(), high: w.Int()} }

func (s *span) add(words []value.Word) {
	low, high, tags := s.low, s.high, value.Tag(0)
	for _, w := range words {
		low, high, tags = min(low, w.Int()), max(high, w.Int()), tags|(w.Tag()^s.tag)
	}
	s.low, s.high, s.mixed = low, high, s.mixed || tags != 0
}

func (s *span) within(places int) bool { return !s.mixed && s.high-s.low < int64(places) }

// padded returns the first word and the size of an array for the span. It has a
// margin at both ends, so that a set which grows outwards is rebuilt only now and then.
func (s *span) padded() (base value.Word, size int) {
	margin := (s.high-s.low)/2 + 32
	return value.Make(s.tag, 0) + value.Word(s.low-margin)<<3, int(s.high - s.low + 1 + 2*margin)
}

// distance is the place of w in an array that starts at base. It is huge if w is
// below base or has another tag.
func distance(base, w value.Word) uint64 { return bits.RotateLeft64(uint64(w-base), -3) }
