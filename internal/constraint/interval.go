package constraint

import (
	"math"
	"math/bits"

	"github.com/ddbd/ddbd/internal/value"
)

// A bound is ±infinity or lies within ±limit.
const (
	limit    = value.MaxInt
	infinity = 1 << 62
)

// interval is the integers from low to high. Arithmetic on intervals rounds
// outward, so a result may be too wide but never loses a value: low is never
// +infinity and high never -infinity. Operands must not be empty.
type interval struct{ low, high int64 }

var (
	everything  = interval{-infinity, infinity}
	nothing     = interval{1, 0}
	positive    = interval{1, infinity}
	negative    = interval{-infinity, -1}
	nonNegative = interval{0, infinity}
)

func point(n int64) interval { return interval{n, n} }

// outward returns the interval between two numbers that may be beyond the limit.
func outward(low, high int64) interval {
	if low < -limit {
		low = -infinity
	}
	if high > limit {
		high = infinity
	}
	return interval{min(low, limit), max(high, -limit)}
}

func (x interval) isEmpty() bool     { return x.low > x.high }
func (x interval) isPoint() bool     { return x.low == x.high }
func (x interval) isFinite() bool    { return x.low != -infinity && x.high != infinity }
func (x interval) has(n int64) bool  { return x.low <= n && n <= x.high }
func (x interval) negated() interval { return interval{-x.high, -x.low} }

// isVast reports whether x is too wide to be narrowed one value at a time.
func (x interval) isVast() bool { return !x.isFinite() || x.high-x.low > 1<<20 }

// meet returns the intersection. The operands may be empty.
func (x interval) meet(y interval) interval {
	return interval{max(x.low, y.low), min(x.high, y.high)}
}

// join returns the narrowest interval around both. The operands may be empty.
func (x interval) join(y interval) interval {
	switch {
	case x.isEmpty():
		return y
	case y.isEmpty():
		return x
	}
	return interval{min(x.low, y.low), max(x.high, y.high)}
}

// orders returns the ways in which a member of x can compare with zero.
func (x interval) orders() (r relation) {
	if x.low < 0 {
		r |= less
	}
	if x.has(0) {
		r |= equal
	}
	if x.high > 0 {
		r |= greater
	}
	return r
}

// hull returns the narrowest interval around the integers in that relation to zero.
func (r relation) hull() interval {
	hull := nothing
	for i, part := range [...]interval{negative, point(0), positive} {
		if r&(less<<i) != 0 {
			hull = hull.join(part)
		}
	}
	return hull
}

func (x interval) magnitudes() interval {
	return interval{max(x.low, -x.high, 0), max(-x.low, x.high)}
}

// withMagnitudes narrows x to the members whose absolute value is in m.
func (x interval) withMagnitudes(m interval) interval {
	m = m.meet(nonNegative)
	return x.meet(m).join(x.meet(m.negated()))
}

// plus relies on an infinite low bound outweighing any finite one, and on two
// of them adding up without overflow. High bounds are added as negated lows.
func (x interval) plus(y interval) interval {
	return interval{sumOfLows(x.low, y.low), -sumOfLows(-x.high, -y.high)}
}

func sumOfLows(a, b int64) int64 {
	if a+b < -limit {
		return -infinity
	}
	return min(a+b, limit)
}

func (x interval) minus(y interval) interval { return x.plus(y.negated()) }

func (x interval) times(y interval) interval {
	switch y {
	case point(1):
		return x
	case point(-1):
		return x.negated()
	}
	a, b := multiply(x.low, y.low), multiply(x.low, y.high)
	c, d := multiply(x.high, y.low), multiply(x.high, y.high)
	return outward(min(a, b, c, d), max(a, b, c, d))
}

// bySign joins the results for the positive and for the negative divisors in y.
// It turns the latter into the former by negating both operands.
func bySign(x, y interval, forPositive func(x, y interval) interval) interval {
	result := nothing
	if y := y.meet(positive); !y.isEmpty() {
		result = forPositive(x, y)
	}
	if y := y.meet(negative); !y.isEmpty() {
		result = result.join(forPositive(x.negated(), y.negated()))
	}
	return result
}

// factors returns the integers that give a member of x when multiplied by one of y.
func (x interval) factors(y interval) interval {
	switch {
	case y == point(1):
		return x
	case y == point(-1):
		return x.negated()
	case x.has(0) && y.has(0):
		return everything
	}
	return x.divided(y, divideUp, divideDown)
}

// divided returns the quotients of x by the members of y other than zero, with
// the least and the greatest rounded as given.
func (x interval) divided(y interval, roundLow, roundHigh func(a, b int64) int64) interval {
	return bySign(x, y, func(x, y interval) interval {
		quotients := everything
		if x.low != -infinity {
			quotients.low = min(roundLow(x.low, y.low), roundLow(x.low, y.high))
		}
		if x.high != infinity {
			quotients.high = max(roundHigh(x.high, y.low), roundHigh(x.high, y.high))
		}
		return quotients
	})
}

// The divisions take a positive divisor.

func divideToZero(a, b int64) int64 { return a / b }
func divideUp(a, b int64) int64     { return -divideDown(-a, b) }

func divideDown(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

func abs(n int64) int64 { return max(n, -n) }

// multiply returns the product of two bounds, or ±infinity if it is beyond the limit.
func multiply(a, b int64) int64 {
	overflow, product := bits.Mul64(uint64(abs(a)), uint64(abs(b)))
	if overflow != 0 || product > limit {
		product = infinity
	}
	if (a < 0) != (b < 0) {
		return -int64(product)
	}
	return int64(product)
}

// raised is multiply for a power. The exponent is not negative.
func raised(base, exponent int64) int64 {
	// Beyond 64 factors, only the parity of their number makes a difference.
	if exponent > 64 {
		exponent = 64 + exponent&1
	}
	result := int64(1)
	for range exponent {
		result = multiply(result, base)
	}
	return result
}

// rootDown returns the greatest integer whose nth power is at most the bound a.
// For an even n, a is not negative.
func rootDown(a, n int64) int64 {
	switch {
	case abs(a) == infinity:
		return a
	case a < 0:
		return -rootDown(-a-1, n) - 1
	case n == 1:
		return a
	}
	root := int64(math.Pow(float64(a), 1/float64(n))) + 1
	for raised(root, n) > a {
		root--
	}
	return root
}

// rootUp returns the least integer whose nth power is at least the bound a. For
// an even n, neither is negative.
func rootUp(a, n int64) int64 {
	if a <= 0 {
		return -rootDown(-a, n)
	}
	return rootDown(a-1, n) + 1
}
