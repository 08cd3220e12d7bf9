package constraint

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// accepts reports whether the Store accepts an assignment when its variables are bound
// one at a time in the given order. It undoes the bindings.
func (f *fixture) accepts(a assignment, order []string) bool {
	mark := f.h.Mark()
	defer f.h.Release(mark)
	defer f.h.Undo(mark)
	return !slices.ContainsFunc(order, func(name string) bool {
		return !f.check(f.unify(f.vars[name], f.build(a[name])))
	})
}

// agreeOn posts a goal and checks that the Store then accepts exactly the assignments
// that satisfy it. It returns the fixture, or nil if posting failed, and whether there
// is a solution.
func agreeOn(t *testing.T, g generator, goal string, names []string, all []assignment) (_ *fixture, solvable bool) {
	t.Helper()
	f := newFixture(t)
	parsed := parse(t, goal)
	order := slices.Clone(names)
	f.variables(names...)
	posted := f.check(f.prove(parsed))
	for _, a := range all {
		g.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		want := a.satisfies(parsed)
		if got := posted && f.accepts(a, order); got != want {
			t.Fatalf("%s: binding %v in the order %v gives %t", goal, a, order, got)
		}
		solvable = solvable || want
	}
	if !posted {
		return nil, solvable
	}
	return f, solvable
}

// checkResidual checks that the residual has the same solutions, in a new Store.
func checkResidual(t *testing.T, g generator, f *fixture, goal string, all []assignment) {
	t.Helper()
	head := f.h.Make("p", f.variables(xyz...)...)
	copied := newFixture(t)
	again := "p(X, Y, Z) = " + f.text(head)
	if residual := f.Residual(head); len(residual) > 0 {
		again += ", " + f.text(residual...)
	}
	copied.variables(xyz...)
	posted := copied.tell("%s", again)
	parsed := parse(t, goal)
	for range 40 {
		a := all[g.IntN(len(all))]
		if got := posted && copied.accepts(a, xyz); got != a.satisfies(parsed) {
			t.Fatalf("%s left %s, which gives %t for %v", goal, again, got, a)
		}
	}
}

func TestEveryFunctionAndComparison(t *testing.T) {
	expressions := []string{"abs(X)", "-X", "min(X, Y)", "max(X, Y)", "X ^ Y", "X * X", "X ^ 3", "abs(X - Y)"}
	for _, function := range infixFunctions {
		expressions = append(expressions, "X "+function+" Y")
	}
	g := newGenerator(1)
	all := assignments(xyz, integersFrom(-3, 3))
	for _, expression := range expressions {
		for _, operator := range hashOperators {
			for _, not := range []string{"", `#\ `} {
				goal := fmt.Sprintf("%s%s %s Z", not, expression, operator)
				agreeOn(t, g, goal, xyz, all)
				agreeOn(t, g, fmt.Sprintf("X in %s, %s, Y in %s, Z in %s", g.domain(), goal, g.domain(), g.domain()), xyz, all)
			}
		}
	}
}

func TestRandomConjunctionsOnFiniteDomains(t *testing.T) {
	all := assignments(xyz, integersFrom(-2, 2))
	for seed := range 1500 {
		g := newGenerator(seed)
		goal := g.conjunction("X in -2..2", "Y in -2..2", "Z in -2..2")
		f, solvable := agreeOn(t, g, goal, xyz, all)
		if f == nil {
			continue
		}
		before := f.text(f.Residual(f.variables(xyz...)...)...)
		if got := f.check(f.Satisfiable(0)); got != solvable {
			t.Fatalf("%s: Satisfiable gives %t", goal, got)
		}
		if after := f.text(f.Residual(f.variables(xyz...)...)...); after != before {
			t.Fatalf("%s: Satisfiable changed %s to %s", goal, before, after)
		}
		checkResidual(t, g, f, goal, all)
	}
}

func TestRandomConjunctionsOnInfiniteDomains(t *testing.T) {
	all := assignments(xyz, integersFrom(-2, 2))
	for seed := range 400 {
		g := newGenerator(seed)
		goal := g.conjunction()
		f, solvable := agreeOn(t, g, goal, xyz, all)
		if f == nil {
			continue
		}
		if got, err := f.Satisfiable(0); solvable && !got && err == nil {
			t.Fatalf("%s: Satisfiable denies a solution", goal)
		}
		checkResidual(t, g, f, goal, all)
	}
}

func TestIntegersAroundTheLimit(t *testing.T) {
	edges := strings.Fields(`0 1 -1 2 1073741824 1152921504606846974 1152921504606846975 1152921504606846976
		-1152921504606846975 -1152921504606846976 9223372036854775807 -9223372036854775808 1000000000000000000000000`)
	for seed := range 2000 {
		g := newGenerator(seed)
		g.constants = edges
		var values []term.Term
		for range 3 {
			values = append(values, parse(t, g.pick(edges...)))
		}
		bound := fmt.Sprintf("X %s %s", g.pick(hashOperators...), syntax.Quoted(values[0]))
		agreeOn(t, g, g.conjunction(bound), xyz, assignments(xyz, values))
	}
}

func (g generator) tree(depth int) string {
	switch {
	case depth == 0 || g.IntN(3) == 0:
		return g.pick("X", "Y", "Z", "X", "Y", "Z", "a", "1")
	case g.IntN(3) == 0:
		return fmt.Sprintf("f(%s)", g.tree(depth-1))
	}
	return fmt.Sprintf("g(%s, %s)", g.tree(depth-1), g.tree(depth-1))
}

func TestDifOnSmallTerms(t *testing.T) {
	values, _ := term.Items(parse(t, "[a, 1, f(a), g(a, 1)]"))
	all := assignments(xyz, values)
	for seed := range 1000 {
		g := newGenerator(seed)
		var goals []string
		for range 1 + g.IntN(4) {
			if g.IntN(3) == 0 {
				goals = append(goals, g.pick(xyz...)+" = "+g.tree(1))
			} else {
				goals = append(goals, fmt.Sprintf("dif(g(%s, %s), g(%s, %s))", g.tree(1), g.tree(1), g.tree(1), g.tree(1)))
			}
		}
		goal := strings.Join(goals, ", ")
		if f, _ := agreeOn(t, g, goal, xyz, all); f != nil {
			if !f.check(f.Satisfiable(0)) {
				t.Fatalf("%s is not satisfiable", goal)
			}
			checkResidual(t, g, f, goal, all)
		}
	}
}

func TestAllDistinctKeepsOnlyValuesOfSolutions(t *testing.T) {
	names := []string{"A", "B", "C", "D"}
	all := assignments(names, integersFrom(1, 5))
	for seed := range 150 {
		g := newGenerator(seed)
		goal := "all_distinct([A, B, C, D])"
		for _, name := range names {
			low := 1 + g.IntN(4)
			goal += fmt.Sprintf(`, %s in %d..%d \/ %d`, name, low, min(5, low+g.IntN(4)), 1+g.IntN(5))
		}
		f, solvable := agreeOn(t, g, goal, names, all)
		if (f != nil) != solvable {
			t.Fatalf("%s was posted, and has no solution", goal)
		}
		if f == nil {
			continue
		}
		parsed := parse(t, goal)
		solutions := slices.DeleteFunc(slices.Clone(all), func(a assignment) bool { return !a.satisfies(parsed) })
		for _, name := range names {
			used := map[term.Term]bool{}
			for _, a := range solutions {
				used[a[name]] = true
			}
			if extent, _ := f.Extent(f.vars[name]); int(extent.Size.Int()) != len(used) {
				t.Fatalf("%s: %s has %d values, and solutions use %v", goal, name, extent.Size.Int(), used)
			}
		}
	}
}

func TestImagesAndPreimagesLoseNoValue(t *testing.T) {
	g := newGenerator(2)
	// around returns a random interval that contains n.
	around := func(n int64) interval {
		slack := []int64{0, 0, 1, 2, 7, 40, infinity}
		return outward(n-slack[g.IntN(len(slack))], n+slack[g.IntN(len(slack))])
	}
	for _, name := range []term.Atom{"*", "min", "max", "^", "//", "div", "rem", "mod"} {
		for range 20_000 {
			a, b := g.Int64N(61)-30, g.Int64N(17)-8
			exact := assignment{}.value(term.New(name, term.Int(a), term.Int(b)))
			if exact == nil {
				continue
			}
			function := symbolsByArity[2][name]
			x, y := around(a), around(b)
			z := image(function, x, y)
			if !z.has(exact.Int64()) || x.isPoint() && y.isPoint() && !z.isPoint() {
				t.Fatalf("%v %s %v gives %v, and %d %s %d is %v", x, name, y, z, a, name, b, exact)
			}
			z = z.intersection(around(exact.Int64()))
			if left, right := preimage(function, x, y, z); !left.has(a) || !right.has(b) {
				t.Fatalf("%v %s %v in %v gives %v and %v, which lose %d and %d", x, name, y, z, left, right, a, b)
			}
		}
	}
}

func TestDomainsAgainstASetOfValues(t *testing.T) {
	for seed := range 200 {
		g := newGenerator(seed)
		f := newFixture(t)
		f.mustTell("X in 0..99")
		left := integersFrom(0, 99)
		for len(left) > 1 {
			n := g.IntN(100)
			goal := g.pick(fmt.Sprint(`X #\= `, n), fmt.Sprint(`X #\= `, n), fmt.Sprint("X #> ", n/3), fmt.Sprint("X #< ", 99-n/3),
				fmt.Sprintf(`X in inf..%d \/ %d..sup`, n, n+g.IntN(6)))
			parsed := parse(t, goal)
			left = slices.DeleteFunc(left, func(n term.Term) bool { return !assignment{"X": n}.satisfies(parsed) })
			if f.check(f.prove(parsed)) != (len(left) > 0) {
				t.Fatalf("seed %d: %s should leave %v", seed, goal, left)
			}
			if len(left) == 0 {
				break
			}
			extent, _ := f.Extent(f.vars["X"])
			domain, _ := f.Domain(f.vars["X"])
			inDomain := term.New("in", &term.Var{Name: "X"}, f.h.Term(domain))
			if f.text(extent.Inf, extent.Sup, extent.Size) != fmt.Sprint(left[0], ", ", left[len(left)-1], ", ", len(left)) ||
				(assignment{"X": term.Int(n)}).satisfies(inDomain) != slices.Contains(left, term.Term(term.Int(n))) {
				t.Fatalf("seed %d: %s left %s in place of %v", seed, goal, f.text(domain), left)
			}
		}
	}
}
