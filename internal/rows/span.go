package rows

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/value"
)

// span is the range of the payloads of some words. Dictionary ids and most integers lie
// close together, so a set of them can be an array with a place for each word in the
// span, which needs no hashing.
type span struct {
	tag       value.Tag
	mixed     bool // the words do not all have the same tag
	low, high int64
}

func spanOf(w value.Word) span { return span{tag: w.Tag(), low: w.Int(), high: w.Int()} }

// add widens the span to include words.
func (s *span) add(words []value.Word) {
	low, high := s.low, s.high
	var tagDiffs value.Tag
	for _, w := range words {
		low, high = min(low, w.Int()), max(high, w.Int())
		tagDiffs |= w.Tag() ^ s.tag
	}
	s.low, s.high = low, high
	s.mixed = s.mixed || tagDiffs != 0
}

// within reports whether the words fit in an array with the given number of places.
func (s *span) within(places int) bool { return !s.mixed && s.high-s.low < int64(places) }

// padded returns the first word and the size of an array for the span. It has a
// margin at both ends, so that a set which grows outwards is rebuilt only now and then.
func (s *span) padded() (base value.Word, size int) {
	margin := (s.high-s.low)/2 + 32
	return value.Make(s.tag, 0) + value.Word(s.low-margin)<<3, int(s.high - s.low + 1 + 2*margin)
}

// offsetFrom returns the index of w in an array whose first place is for base. If w is
// below base or has another tag, the result is too large for any array, so one bounds
// check covers both cases.
func offsetFrom(base, w value.Word) uint64 { return bits.RotateLeft64(uint64(w-base), -3) }
