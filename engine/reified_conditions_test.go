package engine_test

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

const reifiedSupport = `
:- table tabled_value/1.
value(-2). value(0). value(1). value(3).
tabled_value(X) :- value(X).
tabled_value(X) :- tabled_value(Y), Y < 0, X is Y + 1.
less_t(X, Y, Truth) :- if_(X #< Y, Truth = true, Truth = false).
branch(If, Then, Else) :- if_(If, Then, Else).
`

// A point gives values to X, Y and Z.
type point [3]int

var coordinates = [...]string{"X", "Y", "Z"}

// A formula is source text together with what it means in Go.
type formula[T any] struct {
	text string
	at   func(point) T
}

// A quantity has no value after a division by zero.
type quantity struct {
	n     int
	valid bool
}

type formulaMaker struct{ *rand.Rand }

func (m formulaMaker) operand() formula[quantity] {
	if m.IntN(3) == 0 {
		n := m.IntN(5) - 2
		return formula[quantity]{fmt.Sprintf("(%d)", n), func(point) quantity { return quantity{n, true} }}
	}
	i := m.IntN(len(coordinates))
	return formula[quantity]{coordinates[i], func(p point) quantity { return quantity{p[i], true} }}
}

func (m formulaMaker) expression(depth int, operators ...string) formula[quantity] {
	if depth == 0 || m.IntN(3) == 0 {
		return m.operand()
	}
	operator := operators[m.IntN(len(operators))]
	left, right := m.expression(depth-1, operators...), m.operand()
	return formula[quantity]{fmt.Sprintf("(%s %s %s)", left.text, operator, right.text), func(p point) quantity {
		a, b := left.at(p), right.at(p)
		switch {
		case operator == "+":
			a.n += b.n
		case operator == "-":
			a.n -= b.n
		case operator == "*":
			a.n *= b.n
		case b.n == 0:
			a.valid = false
		case operator == "//":
			a.n /= b.n
		default:
			a.n = (a.n%b.n + b.n) % b.n
		}
		return a
	}}
}

// orderings lists, for each comparison, the results of cmp.Compare that satisfy it.
var orderings = []struct {
	plain, finite string
	accepts       []int
}{
	{"=:=", "#=", []int{0}}, {`=\=`, `#\=`, []int{-1, 1}},
	{"<", "#<", []int{-1}}, {"=<", "#=<", []int{-1, 0}},
	{">", "#>", []int{1}}, {">=", "#>=", []int{0, 1}},
}

func comparing(format string, left, right formula[quantity], accepts ...int) formula[bool] {
	return formula[bool]{fmt.Sprintf(format, left.text, right.text), func(p point) bool {
		a, b := left.at(p), right.at(p)
		return a.valid && b.valid && slices.Contains(accepts, cmp.Compare(a.n, b.n))
	}}
}

func (m formulaMaker) test() formula[bool] {
	a, b, c := m.operand(), m.operand(), m.operand()
	ordering := orderings[m.IntN(len(orderings))]
	switch m.IntN(11) {
	case 0:
		return comparing("%s = %s", a, b, 0)
	case 1:
		return comparing("dif(%s, %s)", a, b, -1, 1)
	case 2:
		return comparing(`%s \= %s`, a, b, -1, 1)
	case 3:
		return comparing("less_t(%s, %s)", a, b, -1)
	case 4:
		return formula[bool]{fmt.Sprintf("memberd_t(%s, [%s, %s])", a.text, b.text, c.text),
			func(p point) bool { return a.at(p) == b.at(p) || a.at(p) == c.at(p) }}
	case 5:
		return formula[bool]{fmt.Sprintf("f(%s, %s) = f(%[2]s, %s)", a.text, b.text, c.text),
			func(p point) bool { return a.at(p) == b.at(p) && b.at(p) == c.at(p) }}
	case 6, 7:
		// Division is left out, since by zero it is an error here.
		return comparing("%s "+ordering.plain+" %s", m.expression(1, "+", "-", "*"), b, ordering.accepts...)
	}
	return comparing("%s "+ordering.finite+" %s",
		m.expression(2, "+", "-", "*", "//", "mod"), m.expression(1, "+", "//"), ordering.accepts...)
}

func (m formulaMaker) condition(depth int) formula[bool] {
	if depth == 0 || m.IntN(3) == 0 {
		return m.test()
	}
	a, b := m.condition(depth-1), m.condition(depth-1)
	switch m.IntN(3) {
	case 0:
		return formula[bool]{"(" + a.text + ", " + b.text + ")", func(p point) bool { return a.at(p) && b.at(p) }}
	case 1:
		return formula[bool]{"(" + a.text + " ; " + b.text + ")", func(p point) bool { return a.at(p) || b.at(p) }}
	}
	return formula[bool]{`\+ (` + a.text + ")", func(p point) bool { return !a.at(p) }}
}

// decision returns nested conditionals that bind R to the path taken. It means "" where they fail.
func (m formulaMaker) decision(depth int, path string) formula[string] {
	switch {
	case depth == 0 && m.IntN(6) == 0:
		return formula[string]{"fail", func(point) string { return "" }}
	case depth == 0:
		return formula[string]{"R = " + path, func(point) string { return path }}
	}
	condition, then, otherwise := m.condition(2), m.decision(m.IntN(depth), path+"t"), m.decision(m.IntN(depth), path+"e")
	construct := "if_"
	if m.IntN(5) == 0 {
		construct = "branch" // which learns its condition at run time
	}
	return formula[string]{fmt.Sprintf("%s(%s, %s, %s)", construct, condition.text, then.text, otherwise.text), func(p point) string {
		if condition.at(p) {
			return then.at(p)
		}
		return otherwise.at(p)
	}}
}

var valueSources = []struct {
	format string
	values []int
}{
	{"member(%s, [2, 0, -1])", []int{2, 0, -1}},
	{"between(-1, 2, %s)", []int{-1, 0, 1, 2}},
	{"value(%s)", []int{-2, 0, 1, 3}},
	{"tabled_value(%s)", []int{-2, -1, 0, 1, 3}},
}

// puzzle returns a program whose plainN/4 and tabledN/4 are one conjunction in
// several arrangements, the number of those, and the solutions of each, sorted.
func (m formulaMaker) puzzle() (program string, arrangements int, want []string) {
	decision := m.decision(2, "r")
	var generators []string
	var domains [len(coordinates)][]int
	for i, name := range coordinates {
		source := valueSources[m.IntN(len(valueSources))]
		generators, domains[i] = append(generators, fmt.Sprintf(source.format, name)), source.values
	}
	for _, x := range domains[0] {
		for _, y := range domains[1] {
			for _, z := range domains[2] {
				if path := decision.at(point{x, y, z}); path != "" {
					want = append(want, sourceOf([]any{x, y, z, path}))
				}
			}
		}
	}
	slices.Sort(want)
	program = fmt.Sprintf(":- table tabled_decision/4.\ntabled_decision(X, Y, Z, R) :- %s.\n", decision.text)
	for place := range len(generators) + 1 {
		m.Shuffle(len(generators), func(i, j int) { generators[i], generators[j] = generators[j], generators[i] })
		for _, goal := range []string{decision.text, "tabled_decision(X, Y, Z, R)"} {
			body := strings.Join(slices.Insert(slices.Clone(generators), place, goal), ", ")
			program += fmt.Sprintf(":- table tabled%d/4.\ntabled%[1]d(X, Y, Z, R) :- %s.\nplain%[1]d(X, Y, Z, R) :- %[2]s.\n",
				arrangements, body)
			arrangements++
		}
	}
	return program, arrangements, want
}

// bagOfSolutions goes through findall/3, since a query would hide a repeated solution.
func bagOfSolutions(t *testing.T, db *engine.DB, name string) ([]string, error) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	result, err := db.Query(ctx, engine.Query{Goal: "findall([_X, _Y, _Z, _R], " + name + "(_X, _Y, _Z, _R), Bag)"})
	if err != nil {
		return nil, err
	}
	if result.Truth != engine.True {
		return nil, fmt.Errorf("findall/3 is %s", result.Truth)
	}
	var bag []string
	for answer := range result.Answers() {
		for _, solution := range answer.Values[0].([]any) {
			bag = append(bag, sourceOf(solution))
		}
	}
	slices.Sort(bag)
	return bag, nil
}

func TestReifiedConditionsAgreeWithBruteForceInAnyOrder(t *testing.T) {
	const seeds = 30
	for _, c := range configurations[:2] {
		t.Run(c.name, func(t *testing.T) {
			db := c.open(t)
			defer closeOrFail(t, db)
			for seed := range uint64(seeds) {
				program, arrangements, want := formulaMaker{rand.New(rand.NewPCG(seed, 0))}.puzzle()
				if _, err := db.PutProgram(t.Context(), "main", reifiedSupport+program); err != nil {
					t.Fatalf("seed %d: %v\n%s", seed, err, program)
				}
				for i := range arrangements {
					for _, name := range []string{fmt.Sprint("plain", i), fmt.Sprint("tabled", i)} {
						if got, err := bagOfSolutions(t, db, name); err != nil || !slices.Equal(got, want) {
							t.Fatalf("seed %d, %s:\n%swant %q\ngot  %q\nerror: %v", seed, name, program, want, got, err)
						}
					}
				}
			}
		})
	}
}
