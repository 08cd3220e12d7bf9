// Package arith implements the arithmetic functions of is/2, and the arithmetic comparisons, on
// numbers held as value.Words.
//
// It follows ISO Prolog, and SWI-Prolog for the functions that ISO lacks and for /, ** and ^ on
// integers. Floats are always finite.
package arith

import (
	"math/big"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Calculator does the arithmetic of one query.
type Calculator struct {
	Pool  *value.Pool
	Meter *meter.Meter
}

// Apply returns f(x, y). Each operand is a number, or value.None if f takes fewer than two. An
// error is an *exception.Exception. An integer beyond the size limit ends the query through
// fault.Abort.
func (c *Calculator) Apply(f Function, x, y value.Word) (value.Word, error) {
	d := &definitions[f]
	if d.small != nil && x.Tag() == value.TagInt && (y.Tag() == value.TagInt || y == value.None) {
		if n, ok := d.small(x.Int(), y.Int()); ok {
			return c.Pool.Int(n), nil
		}
	}
	if d.general != nil {
		return d.general(c, x, y)
	}
	xIsFloat := c.isFloat(x)
	switch {
	case d.integer != nil && !xIsFloat && !c.isFloat(y):
		return c.onIntegers(d.integer, x, y)
	case d.float != nil:
		return c.onFloats(d.float, x, y)
	case xIsFloat:
		return value.None, exception.Type("integer", c.Pool.AtomicTerm(x))
	}
	return value.None, exception.Type("integer", c.Pool.AtomicTerm(y))
}

// onIntegers applies f to two integers of any size.
func (c *Calculator) onIntegers(f integerFunc, x, y value.Word) (value.Word, error) {
	a, b := c.toBig(x), c.toBig(y)
	c.chargeBits(max(a.BitLen(), b.BitLen()))
	return f(c, a, b)
}

// onFloats applies f to two numbers converted to floats. An integer too large for a float is an
// overflow.
func (c *Calculator) onFloats(f floatFunc, x, y value.Word) (value.Word, error) {
	a, b := c.toFloat(x), c.toFloat(y)
	if overflowed(a) || overflowed(b) {
		return evaluationError(floatOverflow)
	}
	return f(c, a, b)
}

func (c *Calculator) isFloat(w value.Word) bool {
	if w.Tag() != value.TagBoxed {
		return w.Tag() == value.TagFloat
	}
	_, ok := c.Pool.AtomicTerm(w).(term.Float)
	return ok
}

// toBig returns the value of an integer, or 0 for value.None. The caller must not change the
// result.
func (c *Calculator) toBig(w value.Word) *big.Int {
	if w.Tag() != value.TagBoxed {
		return big.NewInt(w.Int())
	}
	t := c.Pool.AtomicTerm(w)
	if n, ok := t.(term.Int); ok {
		return big.NewInt(int64(n))
	}
	return t.(term.Big).Int
}

// toFloat returns the float nearest to a number, which may be an infinity, or 0 for value.None.
func (c *Calculator) toFloat(w value.Word) float64 {
	if w.Tag() == value.TagFloat {
		return w.Float()
	}
	if w.Tag() != value.TagBoxed {
		return float64(w.Int())
	}
	if f, ok := c.Pool.AtomicTerm(w).(term.Float); ok {
		return float64(f)
	}
	n := c.toBig(w)
	c.Meter.Spend(len(n.Bits()))
	f, _ := n.Float64()
	return f
}

// The causes of evaluation errors.
const (
	zeroDivisor   term.Atom = "zero_divisor"
	floatOverflow term.Atom = "float_overflow"
	undefined     term.Atom = "undefined"
)

// evaluationError returns the results of a function that has no value for its operands.
func evaluationError(cause term.Atom) (value.Word, error) {
	return value.None, exception.Evaluation(cause)
}
