package arith

import (
	"math"
	"math/bits"
)

// The functions in this file are the fast paths for integers of up to 61 bits, which fit in a
// value.Word. Each reports false if the result is an error or may not be an int64, and Apply then
// uses the general implementation.

func multiplySmall(a, b int64) (int64, bool) {
	high, low := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b)))
	return a * b, high == 0 && low <= math.MaxInt64
}

func quotientSmall(a, b int64) (int64, bool) {
	if b == 0 {
		return 0, false
	}
	return a / b, true
}

func remSmall(a, b int64) (int64, bool) {
	if b == 0 {
		return 0, false
	}
	return a % b, true
}

func exactQuotientSmall(a, b int64) (int64, bool) {
	q, ok := quotientSmall(a, b)
	return q, ok && q*b == a
}

func floorDivideSmall(a, b int64) (int64, bool) {
	q, ok := quotientSmall(a, b)
	if q*b != a && a^b < 0 {
		q--
	}
	return q, ok
}

func modSmall(a, b int64) (int64, bool) {
	r, ok := remSmall(a, b)
	if r != 0 && r^b < 0 {
		r += b
	}
	return r, ok
}

func gcdSmall(a, b int64) (int64, bool) {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a), true
}

func lcmSmall(a, b int64) (int64, bool) {
	divisor, _ := gcdSmall(a, b)
	n, ok := multiplySmall(a/max(divisor, 1), b)
	return max(n, -n), ok
}

func powerSmall(base, exponent int64) (int64, bool) {
	result, ok := int64(1), exponent >= 0
	for ; ok && exponent > 0; exponent >>= 1 {
		if exponent&1 != 0 {
			result, ok = multiplySmall(result, base)
		}
		if ok && exponent > 1 {
			base, ok = multiplySmall(base, base)
		}
	}
	return result, ok
}

func shiftLeftSmall(a, count int64) (int64, bool) {
	if count < 0 {
		return a >> -count, true
	}
	return a << count, a<<count>>count == a
}

func msbSmall(a, _ int64) (int64, bool) { return int64(bits.Len64(uint64(a)) - 1), a > 0 }

func lsbSmall(a, _ int64) (int64, bool) { return int64(bits.TrailingZeros64(uint64(a))), a > 0 }

func popcountSmall(a, _ int64) (int64, bool) { return int64(bits.OnesCount64(uint64(a))), a >= 0 }

func getBitSmall(a, index int64) (int64, bool) { return a >> uint64(index) & 1, a >= 0 && index >= 0 }
