package arith

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// An operation of math/big cannot be interrupted, so integers are limited to the size at which one
// operation takes about a second. The limit for gcd is lower because it takes quadratic time.
const (
	maxBits    = 1 << 23
	maxGCDBits = 1 << 19
)

var one = big.NewInt(1)

// chargeBits charges the Meter for an integer of size bits, before the integer is computed. It
// aborts the query if size exceeds maxBits.
func (c *Calculator) chargeBits(size int) {
	const (
		reserveFromBits = 1 << 16
		copies          = 4 // the result, scratch space and the Pool's entry
	)
	if size > maxBits {
		fault.Abort(fault.New(fault.Resource, "arithmetic is limited to integers of %d bits", maxBits))
	}
	if size >= reserveFromBits {
		c.Meter.Reserve(copies * int64(size/8))
	}
	c.Meter.Spend(size / 64)
}

// chargeProduct charges the Meter for an operation that combines each word of a with each word of
// b.
func (c *Calculator) chargeProduct(a, b *big.Int) {
	c.Meter.Spend((a.BitLen() >> 8) * (b.BitLen() >> 8))
}

func (c *Calculator) integerResult(n *big.Int) (value.Word, error) {
	c.chargeBits(n.BitLen())
	return c.Pool.Big(n), nil
}

// clamp converts a bit count or exponent to an int. A value far beyond maxBits becomes 2*maxBits
// with the same sign, which still exceeds the limit.
func clamp(n *big.Int) int {
	if n.BitLen() > bits.Len(maxBits) {
		return n.Sign() * 2 * maxBits
	}
	return int(n.Int64())
}

// linear adapts a math/big operation that takes linear time, and so needs no charge in advance.
func linear(op func(z, a, b *big.Int) *big.Int) integerFunc {
	return func(c *Calculator, a, b *big.Int) (value.Word, error) {
		return c.integerResult(op(new(big.Int), a, b))
	}
}

func linearUnary(op func(z, a *big.Int) *big.Int) integerFunc {
	return linear(func(z, a, _ *big.Int) *big.Int { return op(z, a) })
}

func successor(c *Calculator, a, _ *big.Int) (value.Word, error) {
	return c.integerResult(new(big.Int).Add(a, one))
}

func multiply(c *Calculator, a, b *big.Int) (value.Word, error) {
	c.chargeBits(a.BitLen() + b.BitLen() - 1)
	c.chargeProduct(a, b)
	return c.integerResult(new(big.Int).Mul(a, b))
}

// division adapts a math/big division, adding the check for a zero divisor.
func division(op func(z, a, b *big.Int) *big.Int) integerFunc {
	return func(c *Calculator, a, b *big.Int) (value.Word, error) {
		if b.Sign() == 0 {
			return evaluationError(zeroDivisor)
		}
		c.chargeProduct(a, b)
		return c.integerResult(op(new(big.Int), a, b))
	}
}

// floorDivide sets z to a/b rounded towards negative infinity.
func floorDivide(z, a, b *big.Int) *big.Int {
	if _, r := z.QuoRem(a, b, new(big.Int)); r.Sign() == -b.Sign() {
		z.Sub(z, one)
	}
	return z
}

// floorMod sets z to the remainder of floorDivide, which has the sign of b.
func floorMod(z, a, b *big.Int) *big.Int {
	if z.Rem(a, b).Sign() == -b.Sign() {
		z.Add(z, b)
	}
	return z
}

// divideIntegers returns an integer if b divides a, and otherwise the nearest float.
func divideIntegers(c *Calculator, a, b *big.Int) (value.Word, error) {
	if b.Sign() == 0 {
		return evaluationError(zeroDivisor)
	}
	c.chargeProduct(a, b)
	if q, r := new(big.Int).QuoRem(a, b, new(big.Int)); r.Sign() == 0 {
		return c.integerResult(q)
	}
	dividend, divisor := new(big.Float).SetInt(a), new(big.Float).SetInt(b)
	f, _ := new(big.Float).SetPrec(floatBits).Quo(dividend, divisor).Float64()
	return c.floatResult(f)
}

func (c *Calculator) commonDivisor(a, b *big.Int) *big.Int {
	if min(a.BitLen(), b.BitLen()) > maxGCDBits {
		fault.Abort(fault.New(fault.Resource, "gcd and lcm need one operand of at most %d bits", maxGCDBits))
	}
	c.chargeProduct(a, b)
	return new(big.Int).GCD(nil, nil, a, b)
}

func gcd(c *Calculator, a, b *big.Int) (value.Word, error) {
	return c.integerResult(c.commonDivisor(a, b))
}

func lcm(c *Calculator, a, b *big.Int) (value.Word, error) {
	if a.Sign() == 0 || b.Sign() == 0 {
		return value.Int(0), nil
	}
	factor := new(big.Int).Quo(a, c.commonDivisor(a, b))
	return multiply(c, factor.Abs(factor), new(big.Int).Abs(b))
}

// power is ** and ^ on integers. A negative exponent gives a float unless the base is 1 or -1.
func power(c *Calculator, base, exponent *big.Int) (value.Word, error) {
	switch {
	case exponent.Sign() == 0, base.CmpAbs(one) == 0 && exponent.Bit(0) == 0:
		return value.Int(1), nil
	case base.Sign() == 0 && exponent.Sign() < 0:
		return evaluationError(zeroDivisor)
	case base.CmpAbs(one) <= 0:
		return c.integerResult(base)
	case exponent.Sign() < 0:
		return c.onFloats(powerFloat, c.Pool.Big(base), c.Pool.Big(exponent))
	}
	// Estimate the result's size as log2(|base|) * exponent bits, to refuse it before computing it.
	var mantissa big.Float
	scale := new(big.Float).SetInt(base).MantExp(&mantissa)
	fraction, _ := mantissa.Float64()
	size := (float64(scale) + math.Log2(math.Abs(fraction))) * float64(clamp(exponent))
	c.chargeBits(int(min(size, 2*maxBits)))
	return c.integerResult(new(big.Int).Exp(base, exponent, nil))
}

func shiftLeft(c *Calculator, a, count *big.Int) (value.Word, error) { return c.shift(a, clamp(count)) }

func shiftRight(c *Calculator, a, count *big.Int) (value.Word, error) {
	return c.shift(a, -clamp(count))
}

// shift shifts a left by the given number of bits, or right if that number is negative.
func (c *Calculator) shift(a *big.Int, left int) (value.Word, error) {
	switch {
	case a.Sign() == 0:
		return value.Int(0), nil
	case left < 0:
		return c.integerResult(new(big.Int).Rsh(a, uint(-left)))
	}
	c.chargeBits(a.BitLen() + left)
	return c.integerResult(new(big.Int).Lsh(a, uint(left)))
}

// notPositiveError returns the domain error for an operand that must be at least 1.
func notPositiveError(n *big.Int) (value.Word, error) {
	return value.None, exception.Domain("not_less_than_one", term.Integer(n))
}

// negativeError returns the domain error for an operand that must be at least 0.
func negativeError(n *big.Int) (value.Word, error) {
	return value.None, exception.Domain("not_less_than_zero", term.Integer(n))
}

func msb(_ *Calculator, a, _ *big.Int) (value.Word, error) {
	if a.Sign() <= 0 {
		return notPositiveError(a)
	}
	return value.Int(int64(a.BitLen() - 1)), nil
}

func lsb(_ *Calculator, a, _ *big.Int) (value.Word, error) {
	if a.Sign() <= 0 {
		return notPositiveError(a)
	}
	return value.Int(int64(a.TrailingZeroBits())), nil
}

func popcount(_ *Calculator, a, _ *big.Int) (value.Word, error) {
	if a.Sign() < 0 {
		return negativeError(a)
	}
	count := 0
	for _, w := range a.Bits() {
		count += bits.OnesCount(uint(w))
	}
	return value.Int(int64(count)), nil
}

func getBit(_ *Calculator, a, index *big.Int) (value.Word, error) {
	switch {
	case index.Sign() < 0:
		return negativeError(index)
	case a.Sign() < 0:
		return negativeError(a)
	}
	return value.Int(int64(a.Bit(clamp(index)))), nil
}
