package constraint

import "math/bits"

// image returns an interval that contains every value of a function for operands in x
// and y, ignoring operands for which it has no value. If x and y are single points, the
// result is exact unless it is too large for a finite bound.
func image(function symbol, x, y interval) interval {
	switch function {
	case symTimes:
		return x.times(y)
	case symAbs:
		return x.absolute()
	case symMin:
		return interval{min(x.low, y.low), min(x.high, y.high)}
	case symMax:
		return interval{max(x.low, y.low), max(x.high, y.high)}
	case symQuotient:
		return x.divided(y, divideToZero, divideToZero)
	case symDiv:
		return x.divided(y, divideDown, divideDown)
	case symRem:
		return remainders(x, y.absolute().intersection(positive))
	case symMod:
		byPositive := residues(x, y.intersection(positive))
		byNegative := residues(x.negated(), y.negated().intersection(positive)).negated()
		return byPositive.join(byNegative)
	}
	return powers(x, y)
}

// residues returns x mod y, for a y that is positive or empty.
func residues(x, y interval) interval {
	if y.isEmpty() {
		return emptyInterval
	}
	if y.isPoint() && x.isFinite() {
		if q := divideDown(x.low, y.low); q == divideDown(x.high, y.low) {
			return interval{x.low - q*y.low, x.high - q*y.low}
		}
	}
	result := outward(0, y.high-1)
	if x.low >= 0 {
		result.high = min(result.high, x.high)
	}
	return result
}

// remainders returns x rem y, for a y that is positive or empty.
func remainders(x, y interval) interval {
	result := emptyInterval
	if x := x.intersection(nonNegative); !x.isEmpty() {
		result = residues(x, y)
	}
	if x := x.intersection(negative); !x.isEmpty() {
		result = result.join(residues(x.negated(), y).negated())
	}
	return result
}

// powers returns an interval that contains every integer value of base ^ exponent.
func powers(base, exponent interval) interval {
	if exponent.high < 0 {
		// Only 1 and -1 have integer powers with a negative exponent, and each is its own
		// inverse.
		base = base.withAbsolute(point(1))
		exponent = exponent.negated()
		if base.isEmpty() {
			return emptyInterval
		}
	}
	if exponent.isPoint() && exponent.low%2 == 0 {
		base = base.absolute()
	}
	top := max(1, boundPower(base.absolute().high, exponent.high))
	switch {
	case exponent.isPoint():
		return outward(boundPower(base.low, exponent.low), boundPower(base.high, exponent.low))
	case base.low > 0:
		return outward(boundPower(base.low, max(exponent.low, 0)), top)
	case base.low == 0:
		return outward(0, top)
	}
	return outward(-top, top)
}

// preimage returns an interval for each operand of a function. They contain every pair
// of operands from x and y for which the function has a value in z.
func preimage(function symbol, x, y, z interval) (_, _ interval) {
	switch function {
	case symTimes:
		return z.factors(y), z.factors(x)
	case symAbs:
		return x.withAbsolute(z), y
	case symMax:
		return belowMaximum(y, z), belowMaximum(x, z)
	case symMin:
		return belowMaximum(y.negated(), z.negated()).negated(), belowMaximum(x.negated(), z.negated()).negated()
	case symQuotient:
		return truncatedDividends(y, z), divisors(x, y, z.absolute().low)
	case symDiv:
		return z.times(y).plus(image(symMod, allIntegers, y)), divisors(x, y, z.low)
	case symRem:
		return x.intersection(sameSignAndBeyond(z)), y.withAbsolute(outward(z.absolute().low+1, infinity))
	case symMod:
		unit := image(symMin, image(symMax, z, point(-1)), point(1)) // z clamped to -1..1
		return congruent(x, y, z), sameSignAndBeyond(z).plus(unit)
	}
	return bases(x, y, z), exponents(x, z)
}

// belowMaximum returns the values whose maximum with a member of other is in z.
func belowMaximum(other, z interval) interval {
	if other.high < z.low {
		return z
	}
	return interval{-infinity, z.high}
}

// truncatedDividends returns an interval that contains every X for which X // Y is in z
// for some Y in y.
func truncatedDividends(y, z interval) interval {
	exact := z.times(y)
	slack := remainders(allIntegers, y.absolute().intersection(positive))
	// Truncation moves toward zero.
	if exact.low > 0 {
		slack.low = 0
	}
	if exact.high < 0 {
		slack.high = 0
	}
	return exact.plus(slack)
}

// divisors narrows y to the divisors that go into some member of x at least the given
// number of times.
func divisors(x, y interval, times int64) interval {
	maxMagnitude := x.absolute().high
	if times < 1 || maxMagnitude == infinity {
		return y
	}
	return y.withAbsolute(interval{1, maxMagnitude / times})
}

// sameSignAndBeyond returns the integers that have the sign of z and are at least as
// far from zero as its nearest member. If z contains zero, that is all integers.
func sameSignAndBeyond(z interval) interval {
	switch {
	case z.low > 0:
		return interval{z.low, infinity}
	case z.high < 0:
		return interval{-infinity, z.high}
	}
	return allIntegers
}

// congruent moves the bounds of x inwards to the nearest values whose residue modulo y
// is in z. It does so only if y is a single positive integer.
func congruent(x, y, z interval) interval {
	if !y.isPoint() || y.low < 1 {
		return x
	}
	if x.low != -infinity {
		x.low = max(x.low, divideUp(x.low-z.high, y.low)*y.low+z.low)
	}
	if x.high != infinity {
		x.high = min(x.high, divideDown(x.high-z.low, y.low)*y.low+z.high)
	}
	return outward(x.low, x.high)
}

// bases returns an interval that contains every X in x for which X ^ Y is in z for some
// Y in y.
func bases(x, y, z interval) interval {
	switch n := y.low; {
	case n < 1:
		return x
	case !y.isPoint():
		return x.withAbsolute(interval{0, rootDown(z.absolute().high, n)})
	case n%2 == 0:
		return x.withAbsolute(interval{rootUp(z.low, n), rootDown(z.high, n)})
	default:
		return interval{rootUp(z.low, n), rootDown(z.high, n)}
	}
}

// exponents returns an interval that contains every Y for which X ^ Y is in z for some
// X in x.
func exponents(x, z interval) interval {
	switch maxMagnitude := z.absolute().high; {
	case x.absolute().low < 2:
		return allIntegers
	case maxMagnitude == infinity:
		return nonNegative
	default:
		return interval{0, int64(bits.Len64(uint64(maxMagnitude))) - 1}
	}
}
