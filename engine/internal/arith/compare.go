package arith

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// Comparison is one of the six arithmetic comparisons, as the set of orders in which it holds.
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

// LookupComparison returns the comparison with that operator.
func LookupComparison(name string) (Comparison, bool) {
	i := slices.Index(comparisonNames, name)
	return Comparison(max(i, 0)), i > 0
}

// Holds reports whether c holds of two numbers whose order is negative, zero or positive.
func (c Comparison) Holds(order int) bool {
	sign := int64(order)>>63 | int64(uint64(-int64(order))>>63)
	return c>>((sign+1)&3)&1 != 0
}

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
	switch xIsFloat, yIsFloat := c.isFloat(x), c.isFloat(y); {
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

func (c *Calculator) compareWithFloat(integer value.Word, f float64) int {
	// Rounding keeps order, so only a tie needs a closer look, and then f is whole.
	if order := cmp.Compare(c.toFloat(integer), f); order != 0 {
		return order
	}
	if integer.Tag() == value.TagInt {
		return cmp.Compare(integer.Int(), int64(f))
	}
	whole, _ := big.NewFloat(f).Int(nil)
	return c.toBig(integer).Cmp(whole)
}

// extreme returns min for direction -1 and max for +1. So that the order of the
// operands never matters, -0.0 is below the other zeros and a float wins a tie.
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
