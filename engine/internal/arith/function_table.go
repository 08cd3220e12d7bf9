package arith

import (
	"fmt"
	"math"
	"math/big"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Function identifies an arithmetic function, such as +/2 or sqrt/1.
type Function uint8

// These functions have names so that callers can recognise them. Lookup finds every function.
const (
	Add Function = iota
	Subtract
	Multiply
	IntDivide
	Mod
	Min
	Max
	Negate
	Abs
)

// Lookup returns the function with the given name and arity.
func Lookup(name string, arity int) (Function, bool) {
	f, ok := byIndicator[term.Indicator{Name: term.Atom(name), Arity: arity}]
	return f, ok
}

// definition holds a function's implementations for each kind of operand. Apply uses the first, in
// the order of the fields, that is set and accepts the operands. A missing operand is passed as
// zero.
type definition struct {
	name  term.Atom
	arity int

	small   smallFunc   // for integers that fit in a word; it reports false to decline
	general generalFunc // for any numbers
	integer integerFunc // for integers of any size, which it must not change
	float   floatFunc   // for numbers converted to floats
}

type (
	smallFunc   func(a, b int64) (int64, bool)
	generalFunc func(c *Calculator, x, y value.Word) (value.Word, error)
	integerFunc func(c *Calculator, a, b *big.Int) (value.Word, error)
	floatFunc   func(c *Calculator, a, b float64) (value.Word, error)
)

// definitions is indexed by Function.
var definitions = []definition{
	Add: {
		name: "+", arity: 2, small: func(a, b int64) (int64, bool) { return a + b, true },
		integer: linear((*big.Int).Add), float: binary(func(a, b float64) float64 { return a + b }),
	},
	Subtract: {
		name: "-", arity: 2, small: func(a, b int64) (int64, bool) { return a - b, true },
		integer: linear((*big.Int).Sub), float: binary(func(a, b float64) float64 { return a - b }),
	},
	Multiply: {
		name: "*", arity: 2, small: multiplySmall,
		integer: multiply, float: binary(func(a, b float64) float64 { return a * b }),
	},
	IntDivide: {name: "//", arity: 2, small: quotientSmall, integer: division((*big.Int).Quo)},
	Mod:       {name: "mod", arity: 2, small: modSmall, integer: division(floorMod)},
	Min:       {name: "min", arity: 2, small: func(a, b int64) (int64, bool) { return min(a, b), true }, general: extreme(-1)},
	Max:       {name: "max", arity: 2, small: func(a, b int64) (int64, bool) { return max(a, b), true }, general: extreme(+1)},
	Negate: {
		name: "-", arity: 1, small: func(a, _ int64) (int64, bool) { return -a, true },
		integer: linearUnary((*big.Int).Neg), float: unary(func(a float64) float64 { return -a }),
	},
	Abs: {
		name: "abs", arity: 1, small: func(a, _ int64) (int64, bool) { return max(a, -a), true },
		integer: linearUnary((*big.Int).Abs), float: unary(math.Abs),
	},

	{name: "+", arity: 1, general: identity},
	{name: "eval", arity: 1, general: identity},
	{name: "sign", arity: 1, general: sign},
	{name: "succ", arity: 1, small: func(a, _ int64) (int64, bool) { return a + 1, true }, integer: successor},
	{name: "/", arity: 2, small: exactQuotientSmall, general: divide},
	{name: "rem", arity: 2, small: remSmall, integer: division((*big.Int).Rem)},
	{name: "div", arity: 2, small: floorDivideSmall, integer: division(floorDivide)},
	{name: "gcd", arity: 2, small: gcdSmall, integer: gcd},
	{name: "lcm", arity: 2, small: lcmSmall, integer: lcm},
	{name: "**", arity: 2, small: powerSmall, integer: power, float: powerFloat},

	{name: `/\`, arity: 2, small: func(a, b int64) (int64, bool) { return a & b, true }, integer: linear((*big.Int).And)},
	{name: `\/`, arity: 2, small: func(a, b int64) (int64, bool) { return a | b, true }, integer: linear((*big.Int).Or)},
	{name: "xor", arity: 2, small: func(a, b int64) (int64, bool) { return a ^ b, true }, integer: linear((*big.Int).Xor)},
	{name: `\`, arity: 1, small: func(a, _ int64) (int64, bool) { return ^a, true }, integer: linearUnary((*big.Int).Not)},
	{name: "<<", arity: 2, small: shiftLeftSmall, integer: shiftLeft},
	{name: ">>", arity: 2, small: func(a, b int64) (int64, bool) { return shiftLeftSmall(a, -b) }, integer: shiftRight},
	{name: "msb", arity: 1, small: msbSmall, integer: msb},
	{name: "lsb", arity: 1, small: lsbSmall, integer: lsb},
	{name: "popcount", arity: 1, small: popcountSmall, integer: popcount},
	{name: "getbit", arity: 2, small: getBitSmall, integer: getBit},

	{name: "truncate", arity: 1, general: rounding(math.Trunc)},
	{name: "round", arity: 1, general: rounding(math.Round)},
	{name: "round", arity: 2, small: func(a, places int64) (int64, bool) { return a, places >= 0 }, general: roundToPlaces},
	{name: "ceiling", arity: 1, general: rounding(math.Ceil)},
	{name: "floor", arity: 1, general: rounding(math.Floor)},
	{name: "float", arity: 1, float: unary(func(a float64) float64 { return a })},
	{name: "float_integer_part", arity: 1, general: integerPart},
	{name: "float_fractional_part", arity: 1, general: fractionalPart},
	{name: "copysign", arity: 2, float: binary(math.Copysign)},

	{name: "sqrt", arity: 1, float: unary(math.Sqrt)},
	{name: "exp", arity: 1, float: unary(math.Exp)},
	{name: "log", arity: 1, float: unary(logarithm(ln))},
	{name: "log2", arity: 1, float: unary(logarithm(math.Log2))},
	{name: "log10", arity: 1, float: unary(logarithm(log10))},
	{name: "log", arity: 2, float: logToBase},
	{name: "sin", arity: 1, float: unary(math.Sin)},
	{name: "cos", arity: 1, float: unary(math.Cos)},
	{name: "tan", arity: 1, float: unary(math.Tan)},
	{name: "cot", arity: 1, float: unary(cot)},
	{name: "asin", arity: 1, float: unary(math.Asin)},
	{name: "acos", arity: 1, float: unary(math.Acos)},
	{name: "atan", arity: 1, float: unary(math.Atan)},
	{name: "acot", arity: 1, float: unary(func(a float64) float64 { return math.Atan(1 / a) })},
	{name: "atan2", arity: 2, float: binary(atan2)},
	{name: "sinh", arity: 1, float: unary(math.Sinh)},
	{name: "cosh", arity: 1, float: unary(math.Cosh)},
	{name: "tanh", arity: 1, float: unary(math.Tanh)},
	{name: "asinh", arity: 1, float: unary(math.Asinh)},
	{name: "acosh", arity: 1, float: unary(math.Acosh)},
	{name: "atanh", arity: 1, float: unary(math.Atanh)},
	{name: "acoth", arity: 1, float: unary(func(a float64) float64 { return math.Atanh(1 / a) })},
	{name: "erf", arity: 1, float: unary(math.Erf)},
	{name: "erfc", arity: 1, float: unary(math.Erfc)},

	{name: "pi", general: constant(term.Float(math.Pi))},
	{name: "e", general: constant(term.Float(math.E))},
	{name: "epsilon", general: constant(term.Float(0x1p-52))},
	{name: "max_integer", general: constant(term.Int(math.MaxInt64))},
	{name: "min_integer", general: constant(term.Int(math.MinInt64))},
	{name: "max_tagged_integer", general: constant(term.Int(value.MaxInt))},
	{name: "min_tagged_integer", general: constant(term.Int(value.MinInt))},
	{name: "inf", general: notFinite(floatOverflow, "infinity")},
	{name: "nan", general: notFinite(undefined, "NaN")},
}

// synonyms maps a function to a second name with the same arity.
var synonyms = map[string]term.Atom{
	"**/2": "^", "truncate/1": "trunc", "round/1": "integer", "ceiling/1": "ceil", "atan2/2": "atan", "inf/0": "infinite",
}

var byIndicator = func() map[term.Indicator]Function {
	index := map[term.Indicator]Function{{Name: "plus", Arity: 2}: Add}
	for f, d := range definitions {
		index[term.Indicator{Name: d.name, Arity: d.arity}] = Function(f)
		if synonym, ok := synonyms[fmt.Sprintf("%s/%d", string(d.name), d.arity)]; ok {
			index[term.Indicator{Name: synonym, Arity: d.arity}] = Function(f)
		}
	}
	return index
}()

func identity(_ *Calculator, x, _ value.Word) (value.Word, error) { return x, nil }

func constant(t term.Term) generalFunc {
	return func(c *Calculator, _, _ value.Word) (value.Word, error) { return c.Pool.Atomic(t), nil }
}
