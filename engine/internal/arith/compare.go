package arith

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// Comparison is one of the six arithmetic comparisons, represented as the bit set of the outcomes
// (Less, Equal, Greater) for which it holds.
type Comparison uint8

// The comparisons.
const (
	Less Comparison = 1 << iota
	Equal
	Greater
	LessOrEqual    = Less | Equal
	GreaterOrEqual = Greater | Equal
	NotEqual       = Less | Greater
)

var comparisonNames = []string{
	Less: "<", Equal: "=:=", Greater: ">", LessOrEqual: "=<", GreaterOrEqual: ">=", NotEqual: `=\=`,
}

// LookupComparison returns the comparison whose operator is name, such as "=<".
func LookupComparison(name string) (Comparison, bool) {
	i := slices.Index(comparisonNames, name)
	return Comparison(max(i, 0)), i > 0
}

// Holds reports whether c holds for two numbers, given their order: negative if the first is less,
// zero if they are equal, and positive if it is greater.
func (c Comparison) Holds(order int) bool {
	// This computes the sign of order (-1, 0 or 1) without a branch; bit sign+1 of c is the result.
	sign := int64(order)>>63 | int64(uint64(-int64(order))>>63)
	return c>>((sign+1)&3)&1 != 0
}

// HoldsFor reports whether c holds for the integers of two words, whose difference cannot overflow.
func (c Comparison) HoldsFor(x, y int64) bool { return c.Holds(int(x - y)) }

// Negated returns the comparison that holds exactly when c does not.
func (c Comparison) Negated() Comparison { return c ^ (Less | Equal | Greater) }

// String returns the operator.
func (c Comparison) String() string { return comparisonNames[c] }

// Compare returns -1, 0 or +1 as the number x is less than, equal to or greater
// than y. An integer is compared with a float exactly, without rounding.
func (c *Calculator) Compare(x, y value.Word) int {
	if x.Tag() == value.TagInt && y.Tag() == value.TagInt {
		return cmp.Compare(x.Int(), y.Int())
	}
	xIsFloat, yIsFloat := c.isFloat(x), c.isFloat(y)
	switch {
	case xIsFloat && yIsFloat:
		return cmp.Compare(c.toFloat(x), c.toFloat(y))
	case xIsFloat:
		return -c.compareWithFloat(y, c.toFloat(x))
	case yIsFloat:
		return c.compareWithFloat(x, c.toFloat(y))
	}
	a, b := c.toBig(x), c.toBig(y)
	c.Meter.Spend(min(len(a.Bits()), len(b.Bits())))
	return a.Cmp(b)
}

// compareWithFloat compares an integer with a float exactly.
func (c *Calculator) compareWithFloat(integer value.Word, f float64) int {
	// Rounding the integer to a float preserves order, so only a tie needs an exact comparison. In
	// a tie, f is a whole number.
	if order := cmp.Compare(c.toFloat(integer), f); order != 0 {
		return order
	}
	if integer.Tag() == value.TagInt {
		return cmp.Compare(integer.Int(), int64(f))
	}
	whole, _ := big.NewFloat(f).Int(nil)
	return c.toBig(integer).Cmp(whole)
}

// extreme returns the function min for direction -1, and max for +1. Ties are broken so that the
// order of the operands never matters: -0.0 is less than the other zeros, and a float is preferred
// to an equal integer.
func extreme(direction int) generalFunc {
	return func(c *Calculator, x, y value.Word) (value.Word, error) {
		order := c.Compare(x, y)
		if order == 0 {
			order = cmp.Compare(math.Copysign(1, c.toFloat(x)), math.Copysign(1, c.toFloat(y)))
		}
		if order == direction || order == 0 && c.isFloat(x) {
			return x, nil
		}
		return y, nil
	}
}
