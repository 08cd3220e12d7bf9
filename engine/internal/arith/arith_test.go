package arith

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

type emptyDictionary struct{}

func (emptyDictionary) Find([]byte) (uint64, bool, error) { return 0, false, nil }
func (emptyDictionary) Entry(uint64) ([]byte, error)      { return nil, errors.New("no such entry") }

func newCalculator(ctx context.Context, maxBytes int64) *Calculator {
	pool := value.NewPool(emptyDictionary{})
	return &Calculator{Pool: pool, Meter: meter.New(ctx, maxBytes, pool.Bytes)}
}

const ampleMemory = 1 << 30

func (c *Calculator) parse(number string) value.Word {
	if n, ok := new(big.Int).SetString(number, 10); ok {
		return c.Pool.Big(n)
	}
	f, err := strconv.ParseFloat(number, 64)
	if err != nil {
		panic(err)
	}
	return c.Pool.Float(f)
}

// evaluate applies a function and returns, as text, its result, its error term, or the code of the
// fault that aborted it.
func (c *Calculator) evaluate(name string, operands ...string) string {
	f, ok := Lookup(name, len(operands))
	if !ok {
		return "unknown"
	}
	var words [2]value.Word
	for i, operand := range operands {
		words[i] = c.parse(operand)
	}
	var result value.Word
	err := fault.Guard(func() (err error) {
		result, err = c.Apply(f, words[0], words[1])
		return err
	})
	if thrown, ok := errors.AsType[*exception.Exception](err); ok {
		return show(thrown.Ball.(*term.Compound).Args[0])
	}
	if err != nil {
		return fault.From(err).Code
	}
	return show(c.Pool.AtomicTerm(result))
}

func show(t term.Term) string {
	return term.Fold(t, func(t term.Term) string {
		text := fmt.Sprint(t)
		if _, ok := t.(term.Float); ok && !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
		return text
	}, func(c *term.Compound, args []string) string {
		return string(c.Name) + "(" + strings.Join(args, ",") + ")"
	})
}

// edges returns the integers around each power of two at which a representation overflows.
func edges() []*big.Int {
	var all []*big.Int
	for _, exponent := range []uint{0, 2, 30, 32, 53, 60, 61, 63, 64, 130} {
		for offset := range int64(3) {
			n := new(big.Int).Lsh(one, exponent)
			n.Add(n, big.NewInt(offset-1))
			all = append(all, n, new(big.Int).Neg(n))
		}
	}
	return all
}

func TestIntegersAgreeWithMathBig(t *testing.T) {
	floor := func(z, a, b *big.Int) *big.Int {
		ratio := new(big.Rat).SetFrac(a, b)
		return z.Div(ratio.Num(), ratio.Denom())
	}
	anything := func(*big.Int) bool { return true }
	nonzero := func(b *big.Int) bool { return b.Sign() != 0 }
	count := func(b *big.Int) bool { return b.Sign() >= 0 && b.BitLen() <= 7 }
	operands := append(edges(), big.NewInt(59), big.NewInt(60), big.NewInt(62), big.NewInt(63), big.NewInt(64))
	c := newCalculator(t.Context(), ampleMemory)
	for _, test := range []struct {
		name  string
		takes func(b *big.Int) bool
		want  func(z, a, b *big.Int) *big.Int
	}{
		{"+", anything, (*big.Int).Add},
		{"-", anything, (*big.Int).Sub},
		{"*", anything, (*big.Int).Mul},
		{`/\`, anything, (*big.Int).And},
		{`\/`, anything, (*big.Int).Or},
		{"xor", anything, (*big.Int).Xor},
		{"gcd", anything, func(z, a, b *big.Int) *big.Int { return z.GCD(nil, nil, a, b) }},
		{"lcm", nonzero, func(z, a, b *big.Int) *big.Int { return z.Abs(z.Quo(z.Mul(a, b), new(big.Int).GCD(nil, nil, a, b))) }},
		{"//", nonzero, (*big.Int).Quo},
		{"rem", nonzero, (*big.Int).Rem},
		{"div", nonzero, floor},
		{"mod", nonzero, func(z, a, b *big.Int) *big.Int { return z.Sub(a, z.Mul(b, floor(z, a, b))) }},
		{"^", count, func(z, a, b *big.Int) *big.Int { return z.Exp(a, b, nil) }},
		{"<<", count, func(z, a, b *big.Int) *big.Int { return z.Lsh(a, uint(b.Uint64())) }},
		{">>", count, func(z, a, b *big.Int) *big.Int { return z.Rsh(a, uint(b.Uint64())) }},
	} {
		for _, a := range operands {
			for _, b := range operands {
				if !test.takes(b) {
					continue
				}
				want := test.want(new(big.Int), a, b).String()
				if got := c.evaluate(test.name, a.String(), b.String()); got != want {
					t.Fatalf("%v %s %v = %s, want %s", a, test.name, b, got, want)
				}
			}
		}
	}
}

func TestCompareIsExact(t *testing.T) {
	c := newCalculator(t.Context(), ampleMemory)
	huge := new(big.Int).Lsh(one, 1100)
	numbers := map[value.Word]*big.Rat{c.Pool.Big(huge): new(big.Rat).SetInt(huge)}
	for _, n := range edges() {
		numbers[c.Pool.Big(n)] = new(big.Rat).SetInt(n)
		near, _ := n.Float64()
		for _, f := range []float64{near, -near, math.Nextafter(near, math.MaxFloat64), math.MaxFloat64} {
			numbers[c.Pool.Float(f)] = new(big.Rat).SetFloat64(f)
		}
	}
	for x, a := range numbers {
		for y, b := range numbers {
			if got, want := c.Compare(x, y), a.Cmp(b); got != want {
				t.Fatalf("Compare(%s, %s) = %d, want %d", show(c.Pool.AtomicTerm(x)), show(c.Pool.AtomicTerm(y)), got, want)
			}
		}
	}
}

func TestComparisons(t *testing.T) {
	for _, order := range []int{math.MinInt, -7, -1, 0, 1, 7, math.MaxInt} {
		for name, want := range map[string]bool{
			"<": order < 0, "=<": order <= 0, "=:=": order == 0, `=\=`: order != 0, ">=": order >= 0, ">": order > 0,
		} {
			c, ok := LookupComparison(name)
			if !ok || c.String() != name || c.Holds(order) != want || c.Negated().Holds(order) == want {
				t.Errorf("%s is wrong for the order %d", name, order)
			}
		}
	}
	for _, name := range []string{"", "=", "<="} {
		if _, ok := LookupComparison(name); ok {
			t.Errorf("%q is a comparison", name)
		}
	}
}

func TestResults(t *testing.T) {
	const (
		isUndefined = "evaluation_error(undefined)"
		overflows   = "evaluation_error(float_overflow)"
		byZero      = "evaluation_error(zero_divisor)"
	)
	huge := "1" + strings.Repeat("0", 400)
	c := newCalculator(t.Context(), ampleMemory)
	for _, test := range [][2]string{
		{"/ 6 3", "2"}, {"/ 7 2", "3.5"}, {"/ 0 0", byZero}, {"/ 1 0.0", byZero}, {"/ 0.0 0", isUndefined},
		{"/ " + huge + "1 " + huge, "10.0"}, {"/ " + huge + " 3", overflows}, {"+ 1.0 " + huge, overflows},
		{"/ 9007199254740995 9007199254740993", "1.0000000000000002"},
		{"// 1.0 2", "type_error(integer,1.0)"}, {"mod 1 2.5", "type_error(integer,2.5)"}, {"mod 1 0", byZero},
		{"** 2 -1", "0.5"}, {"^ 0 -1", byZero}, {"^ -1 -3", "-1"}, {"** 2 0.0", "1.0"}, {"** 1 2.5", "1.0"},
		{"** -8 0.5", isUndefined}, {"^ -1 " + huge, "1"}, {"^ 0 " + huge, "0"},
		{"<< 0 " + huge, "0"}, {">> -5 " + huge, "-1"}, {"getbit 5 " + huge, "0"},
		{"^ 7 1000000000", fault.Resource}, {"^ 2 " + huge, fault.Resource},
		{"<< 1 1099511627776", fault.Resource}, {">> 1 -" + huge, fault.Resource},
		{"* 1e308 10", overflows}, {"log 0", isUndefined}, {"log2 0.0", isUndefined}, {"log10 0", isUndefined},
		{"log2 8", "3.0"}, {"log10 1000", "3.0"}, {"log 2 8", "3.0"}, {"log 1 8", byZero}, {"log 0 8", isUndefined},
		{"atan2 0 0.0", isUndefined}, {"cot 0", isUndefined}, {"acoth 0.5", isUndefined},
		{"acot 1", "0.7853981633974483"}, {"copysign 2 -0.0", "-2.0"},
		{"succ 1152921504606846975", "1152921504606846976"}, {"succ 9223372036854775807", "9223372036854775808"},
		{"plus 1 2", "3"}, {"trunc -2.5", "-2"}, {"max 1 1.0", "1.0"}, {"min 0 -0.0", "-0.0"},
		{"max_integer", "9223372036854775807"}, {"min_tagged_integer", "-1152921504606846976"},
		{"inf", overflows}, {"infinite", overflows}, {"nan", isUndefined}, {"random 9", "unknown"}, {"pi 1", "unknown"},
	} {
		fields := strings.Fields(test[0])
		if got := c.evaluate(fields[0], fields[1:]...); got != test[1] {
			t.Errorf("%.60s gives %.60s, want %s", test[0], got, test[1])
		}
	}
}

func TestLargeWorkObeysLimits(t *testing.T) {
	if got := newCalculator(t.Context(), 1<<16).evaluate("^", "7", "1000000"); got != fault.Resource {
		t.Errorf("with little memory: %.60s", got)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if got := newCalculator(cancelled, ampleMemory).evaluate("^", "7", "1000000"); got != fault.Cancelled {
		t.Errorf("after cancellation: %.60s", got)
	}

	c := newCalculator(t.Context(), ampleMemory)
	largest := c.Pool.Big(new(big.Int).Lsh(one, maxBits-1))
	for _, name := range []string{"+", "*", "^", "<<", "gcd", "lcm"} {
		f, _ := Lookup(name, 2)
		err := fault.Guard(func() error {
			_, err := c.Apply(f, largest, largest)
			return err
		})
		if err == nil || fault.From(err).Code != fault.Resource {
			t.Errorf("%s on the largest integers: %v", name, err)
		}
	}
}

func TestSmallOperandsDoNotAllocate(t *testing.T) {
	c := newCalculator(t.Context(), ampleMemory)
	for f, d := range definitions {
		operands := [2]value.Word{value.Int(1000), value.Int(3)}
		clear(operands[d.arity:])
		apply := func() error {
			_, err := c.Apply(Function(f), operands[0], operands[1])
			return err
		}
		if apply() == nil && d.arity > 0 && testing.AllocsPerRun(10, func() { _ = apply() }) > 0 {
			t.Errorf("%s/%d allocates", d.name, d.arity)
		}
	}
}

func BenchmarkApply(b *testing.B) {
	c := newCalculator(b.Context(), ampleMemory)
	for _, operand := range []string{"12345", "1.5"} {
		x := c.parse(operand)
		b.Run(operand, func(b *testing.B) {
			for b.Loop() {
				if _, err := c.Apply(Multiply, x, x); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
