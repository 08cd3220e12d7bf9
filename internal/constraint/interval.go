package constraint

import (
	"math"
	"math/bits"

	"github.com/ddbd/ddbd/internal/value"
)

// A bound of an interval is either ±infinity or an integer within ±limit.
const (
	limit    = value.MaxInt
	infinity = 1 << 62
)

// interval is the integers from low to high. Arithmetic on intervals rounds
// outward, so a result may be too wide but never loses a value: low is never
// +infinity and high never -infinity. Operands must not be empty.
type interval struct{ low, high int64 }

var (
	allIntegers   = interval{-infinity, infinity}
	emptyInterval = interval{1, 0}
	positive      = interval{1, infinity}
	negative      = interval{-infinity, -1}
	nonNegative   = interval{0, infinity}
)

func point(n int64) interval { return interval{n, n} }

// outward returns the interval from low to high, with a bound that is beyond ±limit
// rounded outwards.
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

// isHuge reports whether x is too wide to be narrowed one value at a time.
func (x interval) isHuge() bool { return !x.isFinite() || x.high-x.low > 1<<20 }

// intersection returns the integers that are in both x and y. The operands may be
// empty.
func (x interval) intersection(y interval) interval {
	return interval{max(x.low, y.low), min(x.high, y.high)}
}

// join returns the narrowest interval that contains both x and y. The operands may be
// empty.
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

// hull returns the narrowest interval that contains all integers in the relation r to
// zero.
func (r relation) hull() interval {
	hull := emptyInterval
	for i, part := range [...]interval{negative, point(0), positive} {
		if r&(less<<i) != 0 {
			hull = hull.join(part)
		}
	}
	return hull
}

// absolute returns the absolute values of the members of x.
func (x interval) absolute() interval {
	return interval{max(x.low, -x.high, 0), max(-x.low, x.high)}
}

// withAbsolute narrows x to the members whose absolute value is in m.
func (x interval) withAbsolute(m interval) interval {
	m = m.intersection(nonNegative)
	return x.intersection(m).join(x.intersection(m.negated()))
}

// plus returns the sum of two intervals. It relies on -infinity plus any finite bound
// being below -limit, and on -infinity plus itself not overflowing. High bounds are
// added as negated low bounds.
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

// bySign divides x by y using forPositive, which handles only positive divisors. It
// handles the negative part of y by negating both operands, and joins the two results.
func bySign(x, y interval, forPositive func(x, y interval) interval) interval {
	result := emptyInterval
	if y := y.intersection(positive); !y.isEmpty() {
		result = forPositive(x, y)
	}
	if y := y.intersection(negative); !y.isEmpty() {
		result = result.join(forPositive(x.negated(), y.negated()))
	}
	return result
}

// factors returns an interval that contains every integer whose product with some
// member of y is in x.
func (x interval) factors(y interval) interval {
	switch {
	case y == point(1):
		return x
	case y == point(-1):
		return x.negated()
	case x.has(0) && y.has(0):
		return allIntegers
	}
	return x.divided(y, divideUp, divideDown)
}

// divided returns the quotients of x by the members of y other than zero, with
// the least and the greatest rounded as given.
func (x interval) divided(y interval, roundLow, roundHigh func(a, b int64) int64) interval {
	return bySign(x, y, func(x, y interval) interval {
		quotients := allIntegers
		if x.low != -infinity {
			quotients.low = min(roundLow(x.low, y.low), roundLow(x.low, y.high))
		}
		if x.high != infinity {
			quotients.high = max(roundHigh(x.high, y.low), roundHigh(x.high, y.high))
		}
		return quotients
	})
}

// divideToZero, divideUp and divideDown require a positive divisor.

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

// boundPower returns base to the power exponent, or ±infinity if that is beyond the
// limit. The exponent must not be negative.
func boundPower(base, exponent int64) int64 {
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
	for boundPower(root, n) > a {
		root--
	}
	return root
}

// rootUp returns the least integer whose nth power is at least the bound a. For an even
// n, neither a nor the result is negative.
func rootUp(a, n int64) int64 {
	if a <= 0 {
		return -rootDown(-a, n)
	}
	return rootDown(a-1, n) + 1
}
