package constraint

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
)

// truthTables gives each connective's value for the operands 00, 01, 10 and 11.
var truthTables = map[term.Atom]string{
	`#/\`: "0001", `#\/`: "0111", `#\`: "0110", "#==>": "1101", "#<==": "1011", "#<==>": "1001",
}

func (a assignment) same(x, y term.Term) bool { return a.value(x).Cmp(a.value(y)) == 0 }

func itemsOf(list term.Term) []term.Term {
	items, _ := term.Items(list)
	return items
}

// satisfiesFormula is satisfies for truth values, connectives and global constraints. known
// is false for any other goal.
func (a assignment) satisfiesFormula(goal term.Term) (holds, known bool) {
	name, args, isCallable := term.Callable(goal)
	switch {
	case !isCallable:
		return a.same(goal, term.Int(1)), true
	case len(args) == 2 && truthTables[name] != "":
		row := 0
		for _, operand := range args {
			row *= 2
			if a.satisfies(operand) {
				row++
			}
		}
		return truthTables[name][row] == '1', true
	case name == "ins":
		return !slices.ContainsFunc(itemsOf(args[0]), func(x term.Term) bool { return !a.isIn(a.value(x), args[1]) }), true
	case name == "element":
		for i, item := range itemsOf(args[1]) {
			holds = holds || a.same(args[0], term.Int(i+1)) && a.same(item, args[2])
		}
		return holds, true
	case name == "tuples_in":
		return !slices.ContainsFunc(itemsOf(args[0]), func(tuple term.Term) bool {
			return !slices.ContainsFunc(itemsOf(args[1]), func(row term.Term) bool {
				return slices.EqualFunc(itemsOf(tuple), itemsOf(row), a.same)
			})
		}), true
	case name == "scalar_product":
		var total term.Term = term.Int(0)
		for i, weight := range itemsOf(args[0]) {
			total = term.New("+", total, term.New("*", weight, itemsOf(args[1])[i]))
		}
		return a.satisfies(term.New(args[2].(term.Atom), total, args[3])), true
	case name == "global_cardinality":
		left := itemsOf(args[0])
		holds = true
		for _, counted := range itemsOf(args[1]) {
			parts, _ := term.Match(counted, "-", 2)
			before := len(left)
			left = slices.DeleteFunc(left, func(x term.Term) bool { return a.same(x, parts[0]) })
			holds = holds && a.same(parts[1], term.Int(before-len(left)))
		}
		return holds && len(left) == 0, true
	case name == "zcompare":
		return holdsInOrder(string(a.substitute(args[0]).(term.Atom)), a.value(args[1]).Cmp(a.value(args[2]))), true
	}
	return false, false
}

func listOf(length int, item func() string) string {
	items := make([]string, length)
	for i := range items {
		items[i] = item()
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func (g generator) constant() string { return "(" + g.pick(g.constants...) + ")" }

// operand returns a random constraint that can be an operand of a connective.
func (g generator) operand() string {
	switch g.IntN(10) {
	case 0:
		return g.leaf() + " in " + g.domain()
	case 1:
		return listOf(g.IntN(3), g.leaf) + " ins " + g.domain()
	case 2:
		return fmt.Sprintf("%s(%s)", g.pick("all_different", "all_distinct"), listOf(g.IntN(4), g.leaf))
	case 3:
		return fmt.Sprintf("element(%s, %s, %s)", g.leaf(), listOf(g.IntN(4), g.leaf), g.leaf())
	case 4:
		width := 1 + g.IntN(2)
		return fmt.Sprintf("tuples_in(%s, %s)", listOf(g.IntN(3), func() string { return listOf(width, g.leaf) }),
			listOf(g.IntN(12), func() string { return listOf(width, g.constant) }))
	case 5:
		return fmt.Sprintf("scalar_product(%s, %s, %s, %s)", listOf(3, g.constant), listOf(3, g.leaf), g.pick(hashOperators...), g.expression(1))
	case 6:
		count := func() string { return g.pick("X", "Y", "Z", "0", "1", "2") }
		return fmt.Sprintf("global_cardinality(%s, [0-%s, 1-%s, %s-%s])", listOf(g.IntN(4), g.leaf), count(), count(), g.pick("2", "(-1)"), count())
	}
	return fmt.Sprintf("%s %s %s", g.expression(g.IntN(3)), g.pick(hashOperators...), g.expression(g.IntN(2)))
}

// formula returns a random formula. If truthValues is set, Z, 0 and 1 may be operands.
func (g generator) formula(depth int, truthValues bool) string {
	if depth == 0 {
		return "(" + g.operand() + ")"
	}
	operand := func() string {
		if truthValues && g.IntN(3) == 0 {
			return g.pick("Z", "Z", "Z", "0", "1")
		}
		return g.formula(g.IntN(depth), truthValues)
	}
	if g.IntN(5) == 0 {
		return `(#\ ` + operand() + ")"
	}
	return fmt.Sprintf("(%s %s %s)", operand(), g.pick(`#/\`, `#\/`, `#\`, "#==>", "#<==", "#<==>"), operand())
}

func TestRandomFormulas(t *testing.T) {
	all := assignments(xyz, integersFrom(-2, 2))
	for seed := range 600 {
		g := newGenerator(seed)
		g.constants = strings.Fields("-2 -1 0 1 2")
		truthValues := seed%3 == 0
		goals := []string{"X in -2..2", "Y in -2..2", "Z in -2..2", g.formula(g.IntN(4), truthValues)}
		if truthValues {
			goals[2] = "Z in 0..1"
		}
		goals = append(goals, g.pick(g.formula(0, false), "X = Y", "Y = Z", "X = X", "X = X",
			fmt.Sprintf("zcompare(%s, %s, %s)", g.pick("<", "=", ">"), g.leaf(), g.leaf())))
		g.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
		goal := strings.Join(goals, ", ")
		f, solvable := agreeOn(t, g, goal, xyz, all)
		if f == nil {
			continue
		}
		if got := f.check(f.Satisfiable(0)); got != solvable {
			t.Fatalf("%s: Satisfiable gives %t", goal, got)
		}
		checkResidual(t, g, f, goal, all)
	}
}

func TestFormulasAroundTheLimit(t *testing.T) {
	edges := strings.Fields(`0 1 2 1152921504606846974 1152921504606846975 1152921504606846976 1152921504606846977
		-1152921504606846975 -1152921504606846976 1000000000000000000000000`)
	for seed := range 600 {
		g := newGenerator(seed)
		g.constants = []string{g.pick(edges...), g.pick(edges...), g.pick(edges...)}
		goal := g.pick(g.formula(g.IntN(3), false), g.formula(0, false),
			`#\ X in 0..1152921504606846975`, `#\ X in -1152921504606846975..1152921504606846974`)
		agreeOn(t, g, goal, xyz, assignments(xyz, itemsOf(parse(t, "["+strings.Join(g.constants, ", ")+"]"))))
	}
}

func TestFormulasPropagate(t *testing.T) {
	expectAnswers(t, `
		X #> 3 #<==> B ==> B in 0..1, X#>3#<==>B
		X #> 3 #<==> B, X in 5..6 ==> B=1, X in 5..6
		X #> 3 #<==> B, B = 0 ==> B=0, X in inf..3
		X #= 1 #\/ Y #= 2 #\/ Z #= 3, X = 0, Z #> 3 ==> X=0, Y=2, Z in 4..sup
		X // 0 #= 1 #<==> B ==> B=0, X in inf..sup
		#\ X in 1..3 ==> X in inf..0\/4..sup
		element(I, [7, 8, 9], V), V #\= 8 ==> I in 1\/3, V in 7\/9, element(I,[7,8,9],V)
		tuples_in([[X, Y]], [[1, 2], [1, 3], [2, 9]]), X = 1 ==> X=1, Y in 2..3
		global_cardinality([X, Y, 1], [1-1, 2-N]) ==> X=2, Y=2, N=2
		zcompare(O, X, 0), X #> 0 ==> O=>, X in 1..sup
		zcompare(O, X, 0), O = (<) ==> O=<, X in inf.. -1
		zcompare(O, 1, X), O = a ==> domain_error(order,a)
		X #= 1 #\/ 2 ==> domain_error(clpfd_reifiable_expression,2)
		1 #\/ X #= a ==> domain_error(clpfd_expression,a)
		X in 1..2 #\/ B, X = a ==> type_error(integer,a)
		tuples_in([[X]], [[_]]) ==> instantiation_error
		scalar_product([_], [X], #=, 1) ==> instantiation_error
		global_cardinality([X], [1-1, 1-1]) ==> domain_error(gcc_unique_key_pairs,[1-1,1-1])`)
}
