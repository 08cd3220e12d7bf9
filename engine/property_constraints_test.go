package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// The oracle of this file grounds the variables X and Y over a small domain. A state of the
// search is the set of the points (X, Y) that its bindings and constraints allow, one bit each.
type points uint16

const gridSide = 4 // X and Y range over 0..gridSide-1

func pointsWhere(holds func(x, y int) bool) (set points) {
	for i := range gridSide * gridSide {
		if holds(i/gridSide, i%gridSide) {
			set |= 1 << i
		}
	}
	return set
}

// A pointGoal is a goal of X and Y, with a function from a state to the states of its solutions.
type pointGoal struct {
	text  string
	solve func(points) []points
}

// selection returns a goal with a solution for each of sets that meets the state.
func selection(text string, sets ...points) pointGoal {
	return pointGoal{text, func(state points) (solutions []points) {
		for _, set := range sets {
			if state&set != 0 {
				solutions = append(solutions, state&set)
			}
		}
		return solutions
	}}
}

func (g pointGoal) solveAll(states []points) (solutions []points) {
	for _, state := range states {
		solutions = append(solutions, g.solve(state)...)
	}
	slices.Sort(solutions)
	return slices.Compact(solutions)
}

// ifThenElse returns a goal that runs then for each solution of the condition, and otherwise if
// it has none.
func ifThenElse(text string, condition, then, otherwise pointGoal) pointGoal {
	return pointGoal{text, func(state points) []points {
		if solutions := condition.solve(state); len(solutions) > 0 {
			return then.solveAll(solutions)
		}
		return otherwise.solve(state)
	}}
}

var succeeds, fails = selection("true", ^points(0)), selection("fail")

func noSolution(g pointGoal) pointGoal { return ifThenElse(`\+ (`+g.text+")", g, fails, succeeds) }

type pointGenerator struct {
	*rand.Rand
	calls []pointGoal
}

func (r *pointGenerator) constraint() pointGoal {
	k := r.IntN(gridSide)
	choices := []struct {
		text  string
		holds func(x, y int) bool
	}{
		{"X #> K", func(x, _ int) bool { return x > k }},
		{"Y #=< K", func(_, y int) bool { return y <= k }},
		{"dif(X, K)", func(x, _ int) bool { return x != k }},
		{"dif(X, Y)", func(x, y int) bool { return x != y }},
		{"X + Y #= K + 1", func(x, y int) bool { return x+y == k+1 }},
		{"X #= 2 * _", func(x, _ int) bool { return x%2 == 0 }},
		{"_ #= X + Y", func(_, _ int) bool { return true }},
		{"if_(Y >= K, true, fail)", func(_, y int) bool { return y >= k }},
		{"Y = K", func(_, y int) bool { return y == k }},
	}
	chosen := choices[r.IntN(len(choices))]
	return selection(strings.ReplaceAll(chosen.text, "K", fmt.Sprint(k)), pointsWhere(chosen.holds))
}

func (r *pointGenerator) call() pointGoal { return r.calls[r.IntN(len(r.calls))] }

func (r *pointGenerator) goal(depth int) pointGoal {
	if depth == 0 && r.IntN(3) == 0 {
		return r.constraint()
	} else if depth == 0 {
		return r.call()
	}
	a, b, c := r.goal(r.IntN(depth)), r.goal(r.IntN(depth)), r.call()
	switch r.IntN(7) {
	case 0, 1:
		return ifThenElse("("+a.text+", "+b.text+")", a, b, fails)
	case 2:
		return pointGoal{"(" + a.text + " ; " + b.text + ")", func(state points) []points { return append(a.solve(state), b.solve(state)...) }}
	case 3:
		return ifThenElse(fmt.Sprintf("(%s *-> %s ; %s)", c.text, a.text, b.text), c, a, b)
	case 4:
		// The condition binds nothing, so it does not matter which solution comes first.
		test := noSolution(noSolution(c))
		return ifThenElse(fmt.Sprintf("(%s -> %s ; %s)", test.text, a.text, b.text), test, a, b)
	case 5:
		test := noSolution(a)
		test.text = "findall(x, (" + a.text + "), [])"
		return test
	}
	return noSolution(a)
}

// program returns random facts and rules, and adds a call of each predicate to r.calls.
func (r *pointGenerator) program() string {
	var text strings.Builder
	k, j := r.IntN(gridSide), r.IntN(gridSide)
	fmt.Fprintf(&text, "e(%d). e(%d).\n", k, j)
	r.calls = []pointGoal{
		selection("e(X)", pointsWhere(func(x, _ int) bool { return x == k }), pointsWhere(func(x, _ int) bool { return x == j })),
		selection("e(Y)", pointsWhere(func(_, y int) bool { return y == k }), pointsWhere(func(_, y int) bool { return y == j })),
	}
	for i := range 5 {
		head := fmt.Sprintf("p%d(X, Y)", i)
		body := r.goal(2)
		if r.IntN(4) == 0 {
			guard := r.goal(0)
			fmt.Fprintf(&text, "%s :- %s, !, fail.\n", head, guard.text)
			body.solve = ifThenElse("", guard, fails, body).solve
		}
		fmt.Fprintf(&text, "%s :- %s.\n", head, body.text)
		if r.IntN(4) > 0 {
			fmt.Fprintf(&text, ":- table p%d/2.\n", i)
		}
		r.calls = append(r.calls, pointGoal{head, body.solve})
	}
	return text.String()
}

// TestConstrainedCallsOfTablesAgreeWithBruteForce asks for calls, their negations and
// conditionals under random constraints. For a longer search, pass -seeds.
func TestConstrainedCallsOfTablesAgreeWithBruteForce(t *testing.T) {
	dbs := []*engine.DB{configurations[0].open(t), configurations[3].open(t)}
	for _, db := range dbs {
		defer closeOrFail(t, db)
	}
	for seed := *firstSeed; seed < *firstSeed+uint64(sized(int(*seedCount/2), shortSeeds)); seed++ {
		r := pointGenerator{Rand: rand.New(rand.NewPCG(seed, 0))}
		program := r.program()
		db := dbs[seed%2]
		storeProgram(t, db, "main", program)
		for range 20 {
			first, second, g := r.constraint(), r.constraint(), r.goal(r.IntN(2))
			goal := fmt.Sprintf("[X, Y] ins 0..%d, %s, %s, %s, label([X, Y])", gridSide-1, first.text, second.text, g.text)
			var got, want points
			for _, state := range g.solveAll(second.solveAll(first.solve(^points(0)))) {
				want |= state
			}
			for answer := range resultOf(t, db, engine.Query{Goal: goal}).Answers() {
				got |= 1 << (answer.Values[0].(int64)*gridSide + answer.Values[1].(int64))
			}
			if got != want {
				t.Fatalf("seed %d: got the points %016b, want %016b\n%s?- %s.", seed, got, want, program, goal)
			}
		}
	}
}
