package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// constraint returns a random constraint other than a comparison.
func (m formulaMaker) constraint() formula[bool] {
	a, b, c := m.operand(), m.operand(), m.operand()
	of := func(format string, holds func(a, b, c int) bool) formula[bool] {
		return formula[bool]{fmt.Sprintf(format, a.text, b.text, c.text), func(p point) bool { return holds(a.at(p).n, b.at(p).n, c.at(p).n) }}
	}
	choices := []formula[bool]{
		of("%[1]s in 0..1", func(a, _, _ int) bool { return a == 0 || a == 1 }),
		of("call(in(%[1]s), 1..sup)", func(a, _, _ int) bool { return a > 0 }),
		of("[%[1]s, %[2]s] ins 0..3", func(a, b, _ int) bool { return a >= 0 && b >= 0 }),
		of("all_distinct([%s, %s, %s])", func(a, b, c int) bool { return a != b && b != c && a != c }),
		of("sum([%s, %s], #=<, %s)", func(a, b, c int) bool { return a+b <= c }),
		of("scalar_product([2, 1], [%s, %s], #=, %s)", func(a, b, c int) bool { return 2*a+b == c }),
		of(`(#\ 2 // %[1]s #= %[2]s)`, func(a, b, _ int) bool { return a == 0 || 2/a != b }),
		of(`(%s #> 0 #==> %s #= %s)`, func(a, b, c int) bool { return a <= 0 || b == c }),
		of("element(%s, [%s, 0], %s)", func(a, b, c int) bool { return a == 1 && b == c || a == 2 && c == 0 }),
		of("tuples_in([[%[1]s, %[2]s]], [[0, 1], [2, 2]])", func(a, b, _ int) bool { return a == 0 && b == 1 || a == 2 && b == 2 }),
		of("global_cardinality([%s, %s], [0-1, 1-%s])", func(a, b, c int) bool { return a*b == 0 && a+b == 1 && c == 1 }),
		of("zcompare(<, %[1]s, %[2]s)", func(a, b, _ int) bool { return a < b }),
	}
	return choices[m.IntN(len(choices))]
}

// helpedCondition returns a condition of constraints, some of which are in helper predicates
// that it adds to program.
func (m formulaMaker) helpedCondition(depth int, program *string) formula[bool] {
	if depth == 0 {
		return m.constraint()
	}
	a, b := m.helpedCondition(m.IntN(depth), program), m.helpedCondition(m.IntN(depth), program)
	either := func(p point) bool { return a.at(p) || b.at(p) }
	switch m.IntN(7) {
	case 0:
		return formula[bool]{"(" + a.text + ", " + b.text + ")", func(p point) bool { return a.at(p) && b.at(p) }}
	case 1:
		return formula[bool]{"(" + a.text + " ; " + b.text + ")", either}
	case 2:
		return formula[bool]{`\+ (` + a.text + ")", func(p point) bool { return !a.at(p) }}
	}
	// In a helper, \+ would be an ordinary negation, so each clause goes through if_/3.
	name := fmt.Sprint("helper", len(*program))
	*program += fmt.Sprintf(":- %s %s/3.\n", []string{"table", "untabled"}[m.IntN(2)], name)
	*program += fmt.Sprintf("%[1]s(X, Y, Z) :- if_(%[2]s, true, fail).\n%[1]s(X, Y, Z) :- value(0), if_(%[3]s, true, fail).\n", name, a.text, b.text)
	return formula[bool]{name + "(X, Y, Z)", either}
}

func TestConstraintsInConditionsLoseNoBranch(t *testing.T) {
	const seeds = 120
	db := configurations[0].open(t)
	defer closeOrFail(t, db)
	for seed := range uint64(seeds) {
		program := reifiedSupport
		condition := formulaMaker{rand.New(rand.NewPCG(seed, 1))}.helpedCondition(int(seed%4), &program)
		var want []string
		for i := range 64 {
			p := point{i/16 - 1, i/4%4 - 1, i%4 - 1}
			want = append(want, sourceOf([]any{p[0], p[1], p[2], map[bool]string{true: "yes", false: "no"}[condition.at(p)]}))
		}
		slices.Sort(want)
		program += fmt.Sprintf(`
			values(X, Y, Z) :- between(-1, 2, X), between(-1, 2, Y), between(-1, 2, Z).
			before(X, Y, Z, R) :- values(X, Y, Z), if_(%[1]s, R = yes, R = no).
			after(X, Y, Z, R) :- if_(%[1]s, R = yes, R = no), values(X, Y, Z).
			labelled(X, Y, Z, R) :- [X, Y, Z] ins -1..2, branch(%[1]s, R = yes, R = no), label([X, Y, Z]).`, "("+condition.text+")")
		if _, err := db.PutProgram(t.Context(), "main", program); err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, program)
		}
		for _, name := range []string{"before", "after", "labelled"} {
			// The then-branch runs for each solution of a helper, so an answer may repeat.
			if got, err := bagOfSolutions(t, db, name); err != nil || !slices.Equal(slices.Compact(got), want) {
				t.Fatalf("seed %d, %s:\n%s\nwant %q\ngot  %q\nerror: %v", seed, name, program, want, got, err)
			}
		}
	}
}
