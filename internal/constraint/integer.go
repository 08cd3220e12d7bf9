package constraint

import (
	"cmp"
	"math/big"
	"math/bits"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// number is an exact integer. It is held in small if it lies within ±limit, the range of an
// integer that fits a word, and otherwise in big.
type number struct {
	small int64
	big   *big.Int // never changed
}

// maxBits limits the size of integers. An operation on them cannot be interrupted, and
// at this size takes about a second.
const maxBits = 1 << 23

func fromInt(n int64) number {
	if -limit <= n && n <= limit {
		return number{small: n}
	}
	return number{big: big.NewInt(n)}
}

func fromBig(n *big.Int) number {
	if n.IsInt64() {
		return fromInt(n.Int64())
	}
	return number{big: n}
}

// numberOf returns the value of a dereferenced word if it is an integer.
func (s *Store) numberOf(w value.Word) (number, bool) {
	switch w.Tag() {
	case value.TagInt:
		return fromInt(w.Int()), true
	case value.TagBoxed:
		switch n := s.h.Pool.AtomicTerm(w).(type) {
		case term.Int:
			return fromInt(int64(n)), true
		case term.Big:
			s.h.Meter.Spend(n.BitLen() / 64)
			return number{big: n.Int}, true
		}
	}
	return number{}, false
}

func (s *Store) wordOf(n number) value.Word {
	if n.isSmall() {
		return value.Int(n.small)
	}
	return s.h.Pool.Big(n.big)
}

func (n number) isSmall() bool   { return n.big == nil }
func (n number) is(k int64) bool { return n.big == nil && n.small == k }

func (n number) toBig() *big.Int {
	if n.isSmall() {
		return big.NewInt(n.small)
	}
	return n.big
}

func (n number) sign() int {
	if n.isSmall() {
		return cmp.Compare(n.small, 0)
	}
	return n.big.Sign()
}

func (n number) bitLen() int {
	if n.isSmall() {
		return bits.Len64(uint64(abs(n.small)))
	}
	return n.big.BitLen()
}

// enclosure returns the narrowest interval that holds n.
func (n number) enclosure() interval {
	if n.isSmall() {
		return point(n.small)
	}
	return outward(int64(n.big.Sign())*infinity, int64(n.big.Sign())*infinity)
}

func (n number) negated() number {
	if n.isSmall() {
		return number{small: -n.small}
	}
	return number{big: new(big.Int).Neg(n.big)}
}

func (n number) plus(m number) number {
	if n.isSmall() && m.isSmall() {
		return fromInt(n.small + m.small)
	}
	return fromBig(new(big.Int).Add(n.toBig(), m.toBig()))
}

func (n number) minus(m number) number { return n.plus(m.negated()) }

// floorDivide returns the quotient rounded down, and the remainder, which has the sign of m.
func (n number) floorDivide(m number) (quotient, remainder number) {
	quotient, remainder = n.truncateDivide(m)
	if remainder.sign() == -m.sign() {
		return quotient.minus(fromInt(1)), remainder.plus(m)
	}
	return quotient, remainder
}

func (n number) truncateDivide(m number) (quotient, remainder number) {
	if n.isSmall() && m.isSmall() {
		return number{small: n.small / m.small}, number{small: n.small % m.small}
	}
	q, r := new(big.Int).QuoRem(n.toBig(), m.toBig(), new(big.Int))
	return fromBig(q), fromBig(r)
}

func (s *Store) times(n, m number) number {
	if n.isSmall() && m.isSmall() {
		if product := multiply(n.small, m.small); abs(product) != infinity {
			return number{small: product}
		}
	}
	s.reserveBits(int64(n.bitLen() + m.bitLen()))
	return fromBig(new(big.Int).Mul(n.toBig(), m.toBig()))
}

// power returns n^m. It reports false if the result is not an integer.
func (s *Store) power(n, m number) (_ number, ok bool) {
	switch {
	case m.is(0), n.is(1):
		return fromInt(1), true
	case n.is(-1):
		return fromInt(1 - 2*int64(m.toBig().Bit(0))), true
	case n.is(0), m.sign() < 0:
		return number{}, m.sign() > 0
	}
	s.reserveBits(multiply(int64(n.bitLen()-1), m.enclosure().high))
	return fromBig(new(big.Int).Exp(n.toBig(), m.toBig(), nil)), true
}

// reserveBits charges the query for an integer of the given number of bits, before it
// is computed. It aborts the query if the integer would be too large.
func (s *Store) reserveBits(size int64) {
	if size > maxBits {
		fault.Abort(fault.New(fault.Resource, "constraints are limited to integers of %d bits", maxBits))
	}
	s.h.Meter.SpendHolding(int(size/64), size/2)
}

// apply evaluates a function other than +, - and * on two integers. It reports false if
// the result has no value.
func (s *Store) apply(function symbol, x, y number) (_ number, ok bool) {
	if function.isDivision() && y.is(0) {
		return number{}, false
	}
	switch function {
	case symAbs:
		return s.times(x, fromInt(int64(x.sign()))), true
	case symMin, symMax:
		if (x.minus(y).sign() < 0) == (function == symMin) {
			return x, true
		}
		return y, true
	case symPower:
		return s.power(x, y)
	case symQuotient:
		x, _ = x.truncateDivide(y)
	case symRem:
		_, x = x.truncateDivide(y)
	case symDiv:
		x, _ = x.floorDivide(y)
	case symMod:
		_, x = x.floorDivide(y)
	}
	return x, true
}
