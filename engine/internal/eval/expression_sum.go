package eval

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/value"
)

// Sum is an expression that adds or subtracts up to three slots and a constant. Most
// arithmetic has that form, such as N - 1, or Q - (P + D) for comparing Q with P + D. A Sum
// is evaluated without any branch.
type Sum struct {
	slots    [3]int
	signs    [3]int64 // 0 for a slot that is not used
	constant int64
	used     int
}

// NewSum returns left - right as a Sum, or nil if it does not have that form. If right is
// nil, the Sum is just left.
func NewSum(left, right *Expression) *Sum {
	sum := &Sum{}
	if left == nil || !sum.add(left, 1) {
		return nil
	}
	if right != nil && !sum.add(right, -1) {
		return nil
	}
	if sum.used == 0 {
		return nil
	}
	// Value reads all three slots, so the unused ones repeat a slot that it checks anyway.
	for i := sum.used; i < len(sum.slots); i++ {
		sum.slots[i] = sum.slots[0]
	}
	return sum
}

// add adds sign times an expression to the Sum, and reports whether the expression fits.
func (s *Sum) add(operand *Expression, sign int64) bool {
	constant := operand.constant.Int()
	switch {
	case operand.slot >= 0 && s.used < len(s.slots):
		s.slots[s.used] = operand.slot
		s.signs[s.used] = sign
		s.used++
	case operand.constant.Tag() == value.TagInt && constant == int64(int32(constant)):
		s.constant += sign * constant
	case operand.right != nil && operand.function == arith.Add:
		return s.add(operand.left, sign) && s.add(operand.right, sign)
	case operand.right != nil && operand.function == arith.Subtract:
		return s.add(operand.left, sign) && s.add(operand.right, -sign)
	default:
		return false
	}
	return true
}

// Value evaluates the Sum. ok is false unless every slot that it reads holds a small
// integer. The result may be too large for a small integer; see value.FitsInt.
func (s *Sum) Value(slots []value.Word) (total int64, ok bool) {
	const integer = value.Word(value.TagInt)
	x, y, z := slots[s.slots[0]], slots[s.slots[1]], slots[s.slots[2]]
	return s.signs[0]*x.Int() + s.signs[1]*y.Int() + s.signs[2]*z.Int() + s.constant,
		((x ^ integer) | (y ^ integer) | (z ^ integer)).Tag() == 0
}
