package constraint

import "math/bits"

// image returns the values that a function takes on two intervals, leaving out
// the points where it has none. It is exact for two points, within the limit.
func image(function symbol, x, y interval) interval {
	switch function {
	case symTimes:
		return x.times(y)
	case symAbs:
		return x.magnitudes()
	case symMin:
		return interval{min(x.low, y.low), min(x.high, y.high)}
	case symMax:
		return interval{max(x.low, y.low), max(x.high, y.high)}
	case symQuotient:
		return x.divided(y, divideToZero, divideToZero)
	case symDiv:
		return x.divided(y, divideDown, divideDown)
	case symRem:
		return remainders(x, y.magnitudes().meet(positive))
	case symMod:
		return residues(x, y.meet(positive)).join(residues(x.negated(), y.negated().meet(positive)).negated())
	}
	return powers(x, y)
}

// residues returns x mod y, for a y that is positive or empty.
func residues(x, y interval) interval {
	if y.isEmpty() {
		return nothing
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
	result := nothing
	if x := x.meet(nonNegative); !x.isEmpty() {
		result = residues(x, y)
	}
	if x := x.meet(negative); !x.isEmpty() {
		result = result.join(residues(x.negated(), y).negated())
	}
	return result
}

func powers(base, exponent interval) interval {
	if exponent.high < 0 {
		// Only 1 and -1 have such powers, and they are their own inverses.
		base, exponent = base.withMagnitudes(point(1)), exponent.negated()
		if base.isEmpty() {
			return nothing
		}
	}
	if exponent.isPoint() && exponent.low%2 == 0 {
		base = base.magnitudes()
	}
	top := max(1, raised(base.magnitudes().high, exponent.high))
	switch {
	case exponent.isPoint():
		return outward(raised(base.low, exponent.low), raised(base.high, exponent.low))
	case base.low > 0:
		return outward(raised(base.low, max(exponent.low, 0)), top)
	case base.low == 0:
		return outward(0, top)
	}
	return outward(-top, top)
}

// preimage returns intervals around the operands, among x and y, for which a
// function has a value in z.
func preimage(function symbol, x, y, z interval) (_, _ interval) {
	switch function {
	case symTimes:
		return z.factors(y), z.factors(x)
	case symAbs:
		return x.withMagnitudes(z), y
	case symMax:
		return belowMaximum(y, z), belowMaximum(x, z)
	case symMin:
		return belowMaximum(y.negated(), z.negated()).negated(), belowMaximum(x.negated(), z.negated()).negated()
	case symQuotient:
		return truncatedDividends(y, z), divisors(x, y, z.magnitudes().low)
	case symDiv:
		return z.times(y).plus(image(symMod, everything, y)), divisors(x, y, z.low)
	case symRem:
		return x.meet(sameSignAndBeyond(z)), y.withMagnitudes(outward(z.magnitudes().low+1, infinity))
	case symMod:
		return congruent(x, y, z), sameSignAndBeyond(z).plus(image(symMin, image(symMax, z, point(-1)), point(1)))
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

func truncatedDividends(y, z interval) interval {
	exact, slack := z.times(y), remainders(everything, y.magnitudes().meet(positive))
	// Truncation moves toward zero.
	if exact.low > 0 {
		slack.low = 0
	}
	if exact.high < 0 {
		slack.high = 0
	}
	return exact.plus(slack)
}

// divisors narrows y to those that go into a member of x at least that many times.
func divisors(x, y interval, times int64) interval {
	most := x.magnitudes().high
	if times < 1 || most == infinity {
		return y
	}
	return y.withMagnitudes(interval{1, most / times})
}

// sameSignAndBeyond returns the integers that are no nearer to zero than z and on its side.
func sameSignAndBeyond(z interval) interval {
	switch {
	case z.low > 0:
		return interval{z.low, infinity}
	case z.high < 0:
		return interval{-infinity, z.high}
	}
	return everything
}

// congruent moves the bounds of x to the nearest values whose residue is in z.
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

func bases(x, y, z interval) interval {
	switch n := y.low; {
	case n < 1:
		return x
	case !y.isPoint():
		return x.withMagnitudes(interval{0, rootDown(z.magnitudes().high, n)})
	case n%2 == 0:
		return x.withMagnitudes(interval{rootUp(z.low, n), rootDown(z.high, n)})
	default:
		return interval{rootUp(z.low, n), rootDown(z.high, n)}
	}
}

func exponents(x, z interval) interval {
	switch most := z.magnitudes().high; {
	case x.magnitudes().low < 2:
		return everything
	case most == infinity:
		return nonNegative
	default:
		return interval{0, int64(bits.Len64(uint64(most))) - 1}
	}
}
