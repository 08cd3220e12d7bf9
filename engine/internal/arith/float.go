package arith

import (
	"math"
	"math/big"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// floatBits is the number of bits in the significand of a float64.
const floatBits = 53

func overflowed(f float64) bool { return math.IsInf(f, 0) }

// floatResult returns the word for f, or an evaluation error if f is NaN or infinite.
func (c *Calculator) floatResult(f float64) (value.Word, error) {
	switch {
	case math.IsNaN(f):
		return evaluationError(undefined)
	case overflowed(f):
		return evaluationError(floatOverflow)
	}
	return c.Pool.Float(f), nil
}

// unary adapts a function of one float. The function must return NaN where it is undefined.
func unary(op func(a float64) float64) floatFunc {
	return func(c *Calculator, a, _ float64) (value.Word, error) { return c.floatResult(op(a)) }
}

// binary adapts a function of two floats, as unary does for one.
func binary(op func(a, b float64) float64) floatFunc {
	return func(c *Calculator, a, b float64) (value.Word, error) { return c.floatResult(op(a, b)) }
}

// notFinite returns the implementation of a constant such as inf, which always raises an error.
func notFinite(cause term.Atom, what string) generalFunc {
	return func(*Calculator, value.Word, value.Word) (value.Word, error) {
		return value.None, exception.Evaluation(cause).Explained("floats are finite, so there is no " + what)
	}
}

// divide is /, except for small integers that divide exactly, which exactQuotientSmall handles.
// Integers that floats represent exactly are divided as floats, which is faster and rounds to the
// same result.
func divide(c *Calculator, x, y value.Word) (value.Word, error) {
	exactAsFloat := func(w value.Word) bool {
		return w.Tag() == value.TagInt && max(w.Int(), -w.Int()) <= 1<<floatBits
	}
	if c.isFloat(x) || c.isFloat(y) || exactAsFloat(x) && exactAsFloat(y) && y.Int() != 0 {
		return c.onFloats(divideFloats, x, y)
	}
	return c.onIntegers(divideIntegers, x, y)
}

func divideFloats(c *Calculator, a, b float64) (value.Word, error) {
	if b == 0 && a != 0 {
		return evaluationError(zeroDivisor)
	}
	return c.floatResult(a / b)
}

func powerFloat(c *Calculator, base, exponent float64) (value.Word, error) {
	if base == 0 && exponent < 0 {
		return evaluationError(zeroDivisor)
	}
	return c.floatResult(math.Pow(base, exponent))
}

func sign(c *Calculator, x, _ value.Word) (value.Word, error) {
	order := c.Compare(x, value.Int(0))
	if c.isFloat(x) {
		return c.floatResult(float64(order))
	}
	return value.Int(int64(order)), nil
}

// rounding returns the function that converts a number to an integer by round.
func rounding(round func(float64) float64) generalFunc {
	return func(c *Calculator, x, _ value.Word) (value.Word, error) {
		if !c.isFloat(x) {
			return x, nil
		}
		f := round(c.toFloat(x))
		if math.Abs(f) < 1<<63 {
			return c.Pool.Int(int64(f)), nil
		}
		n, _ := big.NewFloat(f).Int(nil)
		return c.integerResult(n)
	}
}

func integerPart(c *Calculator, x, _ value.Word) (value.Word, error) {
	if !c.isFloat(x) {
		return x, nil
	}
	return c.floatResult(math.Trunc(c.toFloat(x)))
}

func fractionalPart(c *Calculator, x, _ value.Word) (value.Word, error) {
	if !c.isFloat(x) {
		return value.Int(0), nil
	}
	_, fraction := math.Modf(c.toFloat(x))
	return c.floatResult(fraction)
}

// logarithm wraps log so that zero gives the error "undefined", as in ISO Prolog, rather than an
// overflow.
func logarithm(log func(float64) float64) func(float64) float64 {
	return func(a float64) float64 {
		if a <= 0 {
			return math.NaN()
		}
		return log(a)
	}
}

// ln is the natural logarithm. Unlike math.Log on amd64, it is correct for subnormal numbers.
func ln(a float64) float64 {
	if a < 0x1p-1022 {
		return math.Log(a*0x1p52) - 52*math.Ln2
	}
	return math.Log(a)
}

// log10 is the decimal logarithm. It is exact at powers of ten, because programs round it to count
// digits.
func log10(a float64) float64 {
	log := ln(a) / math.Ln10
	if whole := math.Round(log); math.Pow10(int(whole)) == a {
		return whole
	}
	return log
}

func logToBase(c *Calculator, base, a float64) (value.Word, error) {
	if base <= 0 || a <= 0 {
		return evaluationError(undefined)
	}
	return divideFloats(c, ln(a), ln(base))
}

func cot(a float64) float64 {
	if a == 0 {
		return math.NaN()
	}
	return 1 / math.Tan(a)
}

func atan2(y, x float64) float64 {
	if y == 0 && x == 0 {
		return math.NaN()
	}
	// math.Atan2 loses the sign of y when y/x underflows.
	return math.Copysign(math.Atan2(y, x), y)
}
