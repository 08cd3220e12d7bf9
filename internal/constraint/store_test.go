package constraint

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
)

func TestPropagation(t *testing.T) {
	expectAnswers(t, `
		X #= 1 + 2 * 3 ==> X=7
		2 * X + 1 #= 7 ==> X=3
		2 * X #= 7 ==> false
		2 * X + 4 * Y #= 7 ==> false
		X #> 3, X #\= 5, X #=< 8 ==> X in 4\/6..8
		X+Y+X+Y+X+Y+X+Y+X+Y+X+Y+X+Y+X+Y+X+Y - 9*Y #= 18 ==> X=2, Y in inf..sup
		X - X #= 0 ==> X in inf..sup
		[X, Y] ins 0..9, X + Y #= 17 ==> X in 8..9, Y in 8..9, X+Y#=17
		X + Y #= Z ==> X+Y#=Z
		X #= Y + 1, Y in 1\/5..6, Y #\= 5 ==> X in 2\/7, Y in 1\/6, X#=Y+1
		X * X #= 49 ==> X in -7\/7
		X * Y #= 6, X #> 0 ==> X in 1..6, Y in 1..6, X*Y#=6
		2 ^ X #= 1024 ==> X=10
		abs(X - 4) #\= 2 ==> X in inf..1\/3..5\/7..sup
		X mod 1000 #= 7, X in 10..1500 ==> X=1007
		X #= 6 // D, D in 0..1 ==> X=6, D=1
		X #= 0 * (1 // D), D = 0 ==> false
		sum([X, Y, 3], #=<, 4), [X, Y] ins 0..5 ==> X in 0..1, Y in 0..1, sum([X,Y,3],#=<,4)
		all_different([X, 1, Y]), [X, Y] ins 1..3 ==> X in 2..3, Y in 2..3, all_different([X,Y])
		all_distinct([X, Y, Z]), [X, Y] ins 1..2, Z in 1..3 ==> Z=3, X in 1..2, Y in 1..2, all_distinct([X,Y])
		dif(X, 2), X in 1..3 ==> X in 1\/3
		dif(p(X, Y), p(1, 2)), X in 1..2, Y = 2 ==> X=2, Y=2`)
}

func TestComplement(t *testing.T) {
	expectAnswers(t, `
		#\ X #< 3 ==> X in 3..sup
		#\ X + 1 #\= Y, Y = 4 ==> X=3, Y=4
		#\ #\ X #= 1 ==> X=1
		#\ 6 // D #= 3 ==> #\ 6//D#=3
		#\ 6 // D #= 3, D = 0 ==> D=0
		#\ 6 // D #= 3, D = 2 ==> false
		#\ 6 // D #\= 3, D in -3..3 ==> D in 0\/2
		#\ X // 2 #< 500 ==> X in 1000..sup
		#\ X // 0 #= Y ==> X in inf..sup, Y in inf..sup`)
}

func TestAliasing(t *testing.T) {
	expectAnswers(t, `
		X #\= Y, X = Y ==> false
		X #< Y, X = Y ==> false
		X #= Y, dif(X, Y) ==> false
		X + Y #= 4, X = Y ==> X=2, Y=2
		X #= Y + Z, Z = 0 ==> Y=X, Z=0, X in inf..sup
		X in 1..5, Y in 0\/3..9, X = Y ==> Y=X, X in 3..5
		all_different([X, Y, Z]), dif(W, a), p(X, Z) = p(W, W) ==> false
		dif(p(A, B), p(1, 2)), A = B ==> B=A
		dif(X, a), Y in 1..3, X = Y ==> Y=X, X in 1..3`)
}

func TestWhatIsEntailedIsNotShown(t *testing.T) {
	expectAnswers(t, `
		X #< Y, X in 0..3, Y in 4..5 ==> X in 0..3, Y in 4..5
		X #\= Y, X in 0..3, Y in 4..5 ==> X in 0..3, Y in 4..5
		dif(X, Y), X in 1\/3, Y in 2\/4 ==> X in 1\/3, Y in 2\/4
		all_different([X, Y]), X in 1\/3, Y in 2\/4 ==> X in 1\/3, Y in 2\/4
		dif(X, f(X)) ==> true
		dif(p(A, B, C), p(1, 2, 3)), C = 4 ==> C=4
		dif(p(A, B, C), p(1, 2, 3)), B = 2 ==> B=2, dif([A,C],[1,3])
		dif(X, a), dif(a, X), dif(f(X), f(a)) ==> dif(X,a)`)
}

func TestLargeIntegers(t *testing.T) {
	expectAnswers(t, `
		X #= 2 ^ 100 ==> X=1267650600228229401496703205376
		X * Y #= 10 ^ 30, X #> 0, Y = 1000 ==> X=1000000000000000000000000000, Y=1000
		X #> 10 ^ 30, X #= 10 ^ 30 ==> false
		X #< 10 ^ 30, X in 0..9 ==> X in 0..9
		X #\= 10 ^ 30 ==> X#\=10^30
		all_different([X, Y]), X #= 10 ^ 30, Y #= 10 ^ 30 ==> false
		X in 0..1152921504606846976 ==> representation_error(max_integer)`)
}

func TestSuspendedComparisons(t *testing.T) {
	expectAnswers(t, `
		X >= 0 ==> X>=0
		X >= 0, X = 0.5 ==> X=0.5
		X >= 0, X = -0.5 ==> false
		X < Y, X = A + B, Y = 3, B = 1 ==> X=A+1, Y=3, B=1, A+1<3
		X < Y, X = A + B, Y = 3, B = 1, A = 2 ==> false
		1 =:= 1.0 ==> true
		X > 0, X = a ==> type_error(evaluable,a)`)
}

func TestErrors(t *testing.T) {
	expectAnswers(t, `
		X #> 0, X = a ==> type_error(integer,a)
		X in 1..3, X = 1.0 ==> type_error(integer,1.0)
		X #= Y + 1, Y = 1 + 2 ==> type_error(integer,1+2)
		X #= 1.5 ==> domain_error(clpfd_expression,1.5)
		X #= 1 + f(2) * 3 ==> domain_error(clpfd_expression,f(2))
		a in 1..2 ==> type_error(integer,a)
		X in D ==> instantiation_error
		X in 1..N ==> instantiation_error
		X in sup..3 ==> domain_error(clpfd_domain,sup..3)
		X in 3..1 ==> false
		[X|_] ins 1..2 ==> instantiation_error
		all_different(a) ==> type_error(list,a)
		all_distinct([X, a]) ==> type_error(integer,a)
		sum([X], foo, 1) ==> domain_error(scalar_product_relation,foo)
		sum([X], R, 1) ==> instantiation_error
		#\ a ==> domain_error(clpfd_reifiable_expression,a)
		foo(X) ==> domain_error(constraint,foo(_1))`)
}

func TestTheStoreIsUsableAfterAFailureOrAnError(t *testing.T) {
	f := newFixture(t)
	f.mustTell("[X, Y, Z] ins 0..9, X #< Y, Y #< Z")
	for _, goal := range []string{"Z #< X", "p(Y, X) = p(a, 3)", "p(X, Y) = p(a, 3)"} {
		mark := f.h.Mark()
		if ok, _ := f.prove(parse(t, goal)); ok {
			t.Fatalf("%s succeeded", goal)
		}
		f.h.Undo(mark)
		f.h.Release(mark)
	}
	if got := f.answer("Z = 2"); got != "X=0, Y=1, Z=2" {
		t.Errorf("got %s", got)
	}
}

func TestDecide(t *testing.T) {
	for goal, want := range map[string]string{
		"1 + 1 #= 2": "true true", "2 ^ 70 #< 2 ^ 69": "false true", "X - X #= 0": "false false",
		"1 // 0 #= 1": "false true", `1 mod 0 #\= 1`: "false true", "X #= 1 // 0": "false false",
	} {
		f := newFixture(t)
		comparison := f.word(goal)
		top := f.h.Top()
		holds, decided, err := f.Decide(comparison)
		if got := fmt.Sprint(holds, decided); got != want || err != nil || f.h.Top() != top || f.Active(0) {
			t.Errorf("%s: got %s, %v; want %s and no trace", goal, got, err, want)
		}
	}
}

func TestActiveFollowsTheBranch(t *testing.T) {
	f := newFixture(t)
	f.variables(xyz...)
	start := f.h.Mark()
	if f.Active(0) {
		t.Error("a new store is active")
	}
	f.mustTell("X + Y #= Z")
	since := f.h.Top()
	if !f.Active(0) || f.Active(since) {
		t.Error("a constraint must count before its time, and not after")
	}
	f.mustTell("X = 1")
	if !f.Active(since) {
		t.Error("a woken constraint does not count")
	}
	f.h.Undo(start)
	if f.Active(0) {
		t.Error("an undone constraint counts")
	}
}

// Satisfiable reads the change log for each solution, so a log that grew with every
// change would make labelling quadratic.
func TestRepeatedChangesDoNotLengthenTheLog(t *testing.T) {
	f := newFixture(t)
	f.mustTell("X in 0..1000, Y #= X + 1, Z #> 0")
	for n := range 100 {
		f.mustTell("%s #> %d", xyz[n%3], n)
	}
	if entries := slices.Collect(f.loggedSince(0)); len(entries) != 4 {
		t.Errorf("got %d entries for three variables and one propagator", len(entries))
	}
}

func TestResidualOfHiddenVariables(t *testing.T) {
	for goal, want := range map[string]string{
		"X #< Y, Y #< Z, W #> 0":              "X#<Y, Y#<Z",
		"dif(X, Y), Y in 1..2":                "Y in 1..2, dif(X,Y)",
		"dif(Y, f(Z)), Z = g(X)":              "dif(Y,f(g(X)))",
		"dif(X, Y), dif(Y, Z), dif(X, Other)": "dif(X,Y)",
	} {
		f := newFixture(t)
		f.mustTell("%s", goal)
		if got := f.text(f.Residual(f.variable("X"))...); got != want {
			t.Errorf("%s: got %s, want %s", goal, got, want)
		}
	}
}

func TestResidualDependsOnNeitherAgeNorOrderOfPosting(t *testing.T) {
	goals := []string{
		"dif(X, b)", "dif(a, X)", "dif(Y, X)", "dif(X, Y)", "dif(p(Z, X), p(1, 2))", "dif(q(2, 1), q(X, Z))",
		"Y in 0..9", `Y #\= 4`, "Y + H #= Z", "H in 0..3", "all_different([Y, Z])", "X > 0", "X > 0",
	}
	var first string
	for seed := range 100 {
		g := newGenerator(seed)
		f := newFixture(t)
		g.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
		f.mustTell("%s", strings.Join(goals, ", "))
		got := f.text(f.Residual(f.variables(xyz...)...)...)
		if seed == 0 {
			first = got
		}
		if got != first {
			t.Fatalf("%v left\n%s, and another order\n%s", goals, got, first)
		}
	}
}

func TestPostingAResidualGivesItBack(t *testing.T) {
	for seed := range 5000 {
		goal := newGenerator(seed).conjunction("X in -9..9", "Y in -9..9", "Z in -400..400")
		f := newFixture(t)
		f.variables(xyz...)
		if !f.tell("%s", goal) {
			continue
		}
		residual := f.text(f.Residual(f.variables(xyz...)...)...)
		if residual == "" {
			continue
		}
		again := newFixture(t)
		again.variables(xyz...)
		again.mustTell("p(X, Y, Z) = p(%s), %s", f.text(f.variables(xyz...)...), residual)
		if got := again.text(again.Residual(again.variables(xyz...)...)...); got != residual {
			t.Errorf("%s left\n%s, which left\n%s", goal, residual, got)
		}
	}
}

func TestSatisfiable(t *testing.T) {
	const (
		nothingBefore = "0 #= 0"
		crowded       = "[A, B, C] ins 0..1, all_different([A, B, C])"
	)
	for _, c := range []struct{ before, since, want string }{
		{nothingBefore, crowded, "false"},
		{crowded, "X in 1..3", "true"},
		{crowded, "X #> A", "false"},
		{"all_different([A, B, C])", "[A, B, C] ins 0..1", "false"},
		{"[A, B, C] ins 0..1, dif(A, B), dif(B, C), dif(p(A, K), p(C, k))", "K = k", "false"},
		{nothingBefore, crowded + ", Shown #> A", "true"},
		{nothingBefore, crowded + ", dif(Shown, Free), dif(Free, A)", "false"},
		{nothingBefore, "X #> Y, Y #> X, " + crowded, "false"},
		{nothingBefore, `X #\= Y, dif(Y, Z), Z #> 5`, "true"},
		{nothingBefore, "X #> Y + 1000000, Y #> Z", "true"},
		{nothingBefore, "X #> 10 ^ 30", "true"},
		{nothingBefore, "X * X + Y * Y #= Z * Z, X #> 0, Y #> 0", "true"},
		{nothingBefore, `#\ 6 // D #\= 3, D #\= 2`, "true"},
		{nothingBefore, "X > 1000", "true"},
		{nothingBefore, "X > 0, X < 1", "true"},
		{nothingBefore, "X > 0.25, X < 0.3", "true"},
		{nothingBefore, "X in 1..3, X > 5", "false"},
		{nothingBefore, "X > 1, X < 0", "floundering"},
		{nothingBefore, "X #> Y, Y #> X, X #> 0", "floundering"},
		{nothingBefore, `X #= Y + 1, Y #= X + 1, X #\= 0`, "floundering"},
	} {
		f := newFixture(t)
		f.mustTell("%s", c.before)
		since := f.h.Top()
		f.mustTell("%s", c.since)
		ok, err := f.Satisfiable(since, f.variable("Shown"))
		got := fmt.Sprint(ok)
		if err != nil {
			got, _, _ = strings.Cut(describeError(err), "(")
		}
		if got != c.want {
			t.Errorf("%s after %s: got %s, want %s", c.since, c.before, got, c.want)
		}
	}
}

func TestFlounderingNamesTheConstraint(t *testing.T) {
	f := newFixture(t)
	f.mustTell("X #> Y, Y #> X")
	if _, err := f.Satisfiable(0); err == nil || !strings.Contains(err.Error(), "_1#>_2") || !strings.Contains(err.Error(), "in/2") {
		t.Errorf("got %v", err)
	}
}

func TestManyConstraintsTakeLinearMemory(t *testing.T) {
	const n = 50_000
	number := func(i int) value.Word { return value.Int(int64(2 * i)) }
	for name, step := range map[string]func(f *fixture, x value.Word, i int) bool{
		"dif":   func(f *fixture, x value.Word, i int) bool { return f.check(f.Dif(x, number(i))) },
		"holes": func(f *fixture, x value.Word, i int) bool { return f.check(f.Post(f.h.Make(`#\=`, x, number(i)))) },
		"aliases": func(f *fixture, x value.Word, i int) bool {
			y := f.h.NewVar()
			return f.check(f.Dif(y, number(i))) && f.check(f.unify(x, y))
		},
	} {
		f := newFixture(t)
		x := f.h.NewVar()
		for i := range n {
			if !step(f, x, i) {
				t.Fatalf("%s: step %d failed", name, i)
			}
		}
		if cells := f.h.Top(); cells > 50*n || f.check(f.unify(x, number(n/2))) {
			t.Errorf("%s: took %d cells, or forgot a constraint", name, cells)
		}
	}
}

func TestDifAlongALongList(t *testing.T) {
	const n = 200_000
	f := newFixture(t)
	items := make([]value.Word, n)
	for i := range items {
		items[i] = value.Int(int64(i))
	}
	rest := f.h.NewVar()
	ok := f.check(f.Dif(rest, f.h.List(items, value.Nil)))
	for _, item := range items {
		tail := f.h.NewVar()
		ok = ok && f.check(f.unify(rest, f.h.Struct(value.ConsFunctor, item, tail)))
		rest = tail
	}
	if !ok || f.check(f.unify(rest, value.Nil)) {
		t.Error("the lists must count as equal at their end, and no sooner")
	}
}

func TestDeepAndHugeExpressions(t *testing.T) {
	f := newFixture(t)
	chain, nest := f.variable("X"), f.variable("Y")
	for range 1_000_000 {
		chain = f.h.Make("+", chain, value.Int(1))
		nest = f.h.Make("abs", nest)
	}
	if !f.check(f.Post(f.h.Make("#=", chain, value.Int(0)))) || f.text(f.variable("X")) != "-1000000" {
		t.Errorf("a long sum gave %s", f.text(f.variable("X")))
	}
	for _, goal := range []value.Word{f.h.Make("#=", nest, value.Int(0)), f.word("Z #= 7 ^ 10 ^ 30")} {
		err := fault.Guard(func() error {
			_, err := New(f.h, nil).Post(goal)
			return err
		})
		if err == nil || fault.From(err).Code != fault.Resource {
			t.Errorf("got %v, want a resource error", err)
		}
	}
}
