package arith

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
)

// roundToPlaces is round(X, Places). Halves round away from zero, a negative Places rounds to tens,
// hundreds and so on, and the result has the type of X.
func roundToPlaces(c *Calculator, x, y value.Word) (value.Word, error) {
	if c.isFloat(y) {
		return value.None, exception.Type("integer", c.Pool.AtomicTerm(y))
	}
	const moreThanAnyNumberHas = 1 << 30
	places := int(max(-moreThanAnyNumberHas, min(c.toFloat(y), moreThanAnyNumberHas)))
	if c.isFloat(x) {
		return c.floatResult(roundFloat(c.toFloat(x), places))
	}
	n := c.toBig(x)
	switch {
	case places >= 0:
		return x, nil
	case -places > n.BitLen()/3+1: // more places than n has digits
		return value.Int(0), nil
	}
	word, err := power(c, big.NewInt(10), big.NewInt(int64(-places)))
	if err != nil {
		return value.None, err
	}
	unit := c.toBig(word)
	half := new(big.Int).Quo(unit, big.NewInt(2*int64(cmp.Or(n.Sign(), 1))))
	units, err := division((*big.Int).Quo)(c, half.Add(n, half), unit)
	if err != nil {
		return value.None, err
	}
	return multiply(c, c.toBig(units), unit)
}

// roundFloat rounds the decimal digits with which f is written, and not its binary value. So 2.675
// gives 2.68, although the float is slightly less than 2.675.
func roundFloat(f float64, places int) float64 {
	mantissa, exponentText, _ := strings.Cut(strconv.FormatFloat(math.Abs(f), 'e', -1, 64), "e")
	digits := strings.Replace(mantissa, ".", "", 1)
	exponent, _ := strconv.Atoi(exponentText)
	kept := exponent + 1 + places
	switch {
	case kept >= len(digits):
		return f
	case kept < 0:
		return 0
	}
	units, _ := strconv.ParseInt("0"+digits[:kept], 10, 64)
	if digits[kept] >= '5' {
		units++
	}
	if f < 0 {
		units = -units
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", units, -places), 64) // an overflow gives an infinity
	return rounded
}
