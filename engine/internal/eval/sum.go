package eval

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/value"
)

// Sum is up to three slots, added or subtracted, and a constant. Most arithmetic
// has that form, such as N - 1, or Q - (P + D) for comparing Q with P + D, and it
// takes no branch to evaluate.
type Sum struct {
	slots    [3]int
	signs    [3]int64 // 0 for a slot that is not used
	constant int64
	used     int
}

// NewSum returns left - right as a Sum, or nil if it is none. right may be nil.
func NewSum(left, right *Expression) *Sum {
	s := &Sum{}
	if left == nil || !s.add(left, 1) || right != nil && !s.add(right, -1) || s.used == 0 {
		return nil
	}
	for i := s.used; i < len(s.slots); i++ {
		s.slots[i] = s.slots[0]
	}
	return s
}

func (s *Sum) add(e *Expression, sign int64) bool {
	switch n := e.constant.Int(); {
	case e.slot >= 0 && s.used < len(s.slots):
		s.slots[s.used], s.signs[s.used] = e.slot, sign
		s.used++
	case e.constant.Tag() == value.TagInt && n == int64(int32(n)):
		s.constant += sign * n
	case e.right != nil && e.function == arith.Add:
		return s.add(e.left, sign) && s.add(e.right, sign)
	case e.right != nil && e.function == arith.Subtract:
		return s.add(e.left, sign) && s.add(e.right, -sign)
	default:
		return false
	}
	return true
}

// Value returns the value if the slots hold small integers. It need not fit a word.
func (s *Sum) Value(slots []value.Word) (n int64, ok bool) {
	const integer = value.Word(value.TagInt)
	x, y, z := slots[s.slots[0]], slots[s.slots[1]], slots[s.slots[2]]
	return s.signs[0]*x.Int() + s.signs[1]*y.Int() + s.signs[2]*z.Int() + s.constant,
		((x ^ integer) | (y ^ integer) | (z ^ integer)).Tag() == 0
}
