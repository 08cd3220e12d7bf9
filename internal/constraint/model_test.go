package constraint

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// assignment gives ground values to variables. Its methods evaluate goals directly, as
// the reference for the Store.
type assignment map[string]term.Term

func (a assignment) substitute(t term.Term) term.Term {
	return term.Fold(t, func(t term.Term) term.Term {
		if v, ok := t.(*term.Var); ok {
			return a[v.Name]
		}
		return t
	}, func(c *term.Compound, args []term.Term) term.Term {
		return term.New(c.Name, append([]term.Term(nil), args...)...)
	})
}

// value evaluates an expression. It returns nil if the expression has no value.
func (a assignment) value(t term.Term) *big.Int {
	switch t := t.(type) {
	case *term.Var:
		return a.value(a[t.Name])
	case term.Int:
		return big.NewInt(int64(t))
	case term.Big:
		return t.Int
	}
	name, args, _ := term.Callable(t)
	x, y := a.value(args[0]), a.value(args[len(args)-1])
	z := new(big.Int)
	switch {
	case x == nil || y == nil:
		return nil
	case name == "abs":
		return z.Abs(x)
	case len(args) == 1:
		return z.Neg(x)
	case name == "+":
		return z.Add(x, y)
	case name == "-":
		return z.Sub(x, y)
	case name == "*":
		return z.Mul(x, y)
	case name == "min" && x.Cmp(y) < 0, name == "max" && x.Cmp(y) > 0:
		return x
	case name == "min", name == "max":
		return y
	case name == "^" && (y.Sign() >= 0 || x.CmpAbs(big.NewInt(1)) == 0):
		return z.Exp(x, new(big.Int).Abs(y), nil)
	case name == "^", y.Sign() == 0:
		return nil
	case name == "//":
		return z.Quo(x, y)
	case name == "rem":
		return z.Rem(x, y)
	}
	fraction := new(big.Rat).SetFrac(x, y)
	floor := z.Div(fraction.Num(), fraction.Denom())
	if name == "div" {
		return floor
	}
	return z.Sub(x, floor.Mul(floor, y))
}

func (a assignment) satisfies(goal term.Term) bool {
	if holds, known := a.satisfiesFormula(goal); known {
		return holds
	}
	switch name, args, _ := term.Callable(goal); name {
	case ",":
		return a.satisfies(args[0]) && a.satisfies(args[1])
	case `#\`:
		return !a.satisfies(args[0])
	case "=", "dif":
		return (syntax.Quoted(a.substitute(args[0])) == syntax.Quoted(a.substitute(args[1]))) == (name == "=")
	case "in":
		return a.isIn(a.value(args[0]), args[1])
	case "all_different", "all_distinct":
		items, _ := term.Items(args[0])
		values := map[string]bool{}
		for _, item := range items {
			values[a.value(item).String()] = true
		}
		return len(values) == len(items)
	case "sum":
		items, _ := term.Items(args[0])
		var total term.Term = term.Int(0)
		for _, item := range items {
			total = term.New("+", total, item)
		}
		return a.satisfies(term.New(args[1].(term.Atom), total, args[2]))
	default:
		x, y := a.value(args[0]), a.value(args[1])
		return x != nil && y != nil && holdsInOrder(strings.TrimPrefix(string(name), "#"), x.Cmp(y))
	}
}

func (a assignment) isIn(n *big.Int, domain term.Term) bool {
	switch name, args, _ := term.Callable(domain); name {
	case `\/`:
		return a.isIn(n, args[0]) || a.isIn(n, args[1])
	case "..":
		return (args[0] == term.Atom("inf") || a.value(args[0]).Cmp(n) <= 0) &&
			(args[1] == term.Atom("sup") || a.value(args[1]).Cmp(n) >= 0)
	}
	return a.value(domain).Cmp(n) == 0
}

// assignments returns every way to give the variables one of the values.
func assignments(names []string, values []term.Term) []assignment {
	if len(names) == 0 {
		return []assignment{{}}
	}
	var all []assignment
	for _, v := range values {
		for _, a := range assignments(names[1:], values) {
			a[names[0]] = v
			all = append(all, a)
		}
	}
	return all
}

func integersFrom(low, high int) (values []term.Term) {
	for n := low; n <= high; n++ {
		values = append(values, term.Int(n))
	}
	return values
}

var (
	xyz            = []string{"X", "Y", "Z"}
	hashOperators  = []string{"#=", `#\=`, "#<", "#=<", "#>", "#>="}
	infixFunctions = []string{"+", "-", "*", "//", "div", "rem", "mod"}
)

// generator writes random goals over X, Y and Z.
type generator struct {
	*rand.Rand
	constants []string
}

func newGenerator(seed int) generator {
	return generator{rand.New(rand.NewPCG(uint64(seed), 1)), strings.Fields("-3 -2 -1 0 1 2 3 5")}
}

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g generator) leaf() string {
	if g.IntN(3) == 0 {
		return "(" + g.pick(g.constants...) + ")"
	}
	return g.pick(xyz...)
}

func (g generator) expression(depth int) string {
	if depth == 0 {
		return g.leaf()
	}
	x, y := g.expression(g.IntN(depth)), g.expression(g.IntN(depth))
	switch g.IntN(10) {
	case 0:
		return fmt.Sprintf("%s(%s)", g.pick("abs", "-"), x)
	case 1:
		return fmt.Sprintf("%s(%s, %s)", g.pick("min", "max"), x, y)
	case 2:
		return fmt.Sprintf("(%s ^ %s)", x, g.pick("2", "3", "(-1)", "(Y rem 4)"))
	}
	return fmt.Sprintf("(%s %s %s)", x, g.pick(infixFunctions...), y)
}

func (g generator) domain() string {
	low := g.IntN(5) - 3
	return fmt.Sprintf(`(%d)..(%d) \/ (%d)`, low, low+g.IntN(4), g.IntN(7)-3)
}

func (g generator) goal() string {
	switch g.IntN(14) {
	case 0:
		return g.pick(xyz...) + " = " + g.leaf()
	case 1:
		return g.pick(xyz...) + " in " + g.domain()
	case 2:
		return fmt.Sprintf("dif(p(%s, %s), p(%s, %s))", g.leaf(), g.leaf(), g.leaf(), g.leaf())
	case 3:
		return fmt.Sprintf("%s([%s, %s, %s])", g.pick("all_different", "all_distinct"), g.pick("X", "0"), g.pick("Y", "1"), g.leaf())
	case 4:
		return fmt.Sprintf("sum([%s, %s, %s], %s, %s)", g.leaf(), g.leaf(), g.leaf(), g.pick(hashOperators...), g.expression(1))
	}
	return fmt.Sprintf("%s %s %s %s", g.pick("", "", `#\`), g.expression(g.IntN(4)), g.pick(hashOperators...), g.expression(g.IntN(2)))
}

// conjunction returns a few random goals and the given ones, shuffled.
func (g generator) conjunction(goals ...string) string {
	for range 1 + g.IntN(3) {
		goals = append(goals, g.goal())
	}
	g.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
	return strings.Join(goals, ", ")
}
