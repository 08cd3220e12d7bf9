package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func spelledTimes(count int, separator string, spell func(i int) string) string {
	texts := make([]string, count)
	for i := range texts {
		texts[i] = spell(i)
	}
	return strings.Join(texts, separator)
}

// Each case is fast, but would exceed the test's timeout if its cost were quadratic or exponential.
func TestTablingScalesToLargePrograms(t *testing.T) {
	wide := "p(" + spelledTimes(30, ", ", func(i int) string { return fmt.Sprint("_X", i) }) + ")"
	cases := []struct {
		name, source, goal string
		want               int
	}{
		{"chain of subgoals", "p(N) :- N < 100000, M is N + 1, p(M). p(100000).", "p(0)", 1},
		{"cycle of subgoals", "p(N, Y) :- M is (N + 1) mod 50000, p(M, Y). p(5, a). p(7, b).", "p(0, _)", 2},
		{"cycle of negations", "p(N) :- M is (N + 1) mod 50000, tnot(p(M)), M >= 0.", "p(0)", 1},
		{"many consumers", "p(0). p(X) :- between(1, 50000, X), q(X). q(X) :- Y is X - 1, p(Y).", "p(_)", 50001},
		{"evenly spaced answers", ":- table p/1. p(Y) :- between(1, 300000, X), Y is X * 2971215073.", "p(_)", 300000},
		{
			"open answers beside undefined ones",
			":- table p/2. p(X, _) :- between(1, 40000, X). p(X, a) :- between(39001, 80000, X), undefined.", "p(_, _)", 80000,
		},
		{
			"chain of predicates",
			spelledTimes(8000, "\n", func(i int) string { return fmt.Sprintf(":- table p%d/1. p%[1]d(X) :- p%d(X).", i, i+1) }) + " p8000(1).",
			"p0(_)", 1,
		},
		{
			"wide predicate with many modes",
			":- dynamic d/1. " + spelledTimes(30, "\n", func(i int) string { return fmt.Sprintf("%s :- d(_X%d), %[1]s.", wide, i) }), wide, 0,
		},
		{"many branches", ":- table p/1. d(1). p(X) :- d(X)" + strings.Repeat(", (d(X) ; X = 2)", 60) + ".", "p(_)", 1},
		{
			"more results of a tail than are kept",
			":- table from/2, p/2. from(a, 1). from(b, 1). from(c, 1). low(1, 1). " +
				"p(X, Y) :- from(X, Z), low(Z, Low), between(Low, 300000, Y).", "p(_, _)", 900000,
		},
	}
	for _, c := range cases[:sized(len(cases), 3)] {
		t.Run(c.name, func(t *testing.T) {
			db := kernelPath.openLoaded(t, "", c.source)
			defer closeOrFail(t, db)
			got := outcomeOf(t, db, fmt.Sprintf("aggregate_all(count, call_tv(%s, _), N)", c.goal))
			if !slices.Equal(got, []string{fmt.Sprint(c.want)}) {
				t.Errorf("counted %q, want %d", got, c.want)
			}
		})
	}
}

// The hub has more neighbours than fit in the buffer of a vectorised join, or in a page of answers.
func TestVectorisedJoinsThroughLargeGroups(t *testing.T) {
	const spokes = 5000
	facts := spelledTimes(spokes, "\n", func(i int) string {
		return fmt.Sprintf("out(hub, %d). out(%[1]d, s%[1]d). out(s%[1]d, t%d). out(t%[1]d, u%[1]d).", i, i/2)
	})
	for _, c := range []configuration{kernelPath, smallCachePath} {
		db := c.openLoaded(t, facts, `:- table start/1, far/1, ends/1.
			start(hub).
			far(Y) :- start(X), out(X, Y).
			ends(Y) :- out(hub, A), out(A, B), out(B, C), out(C, Y).`)
		for goal, want := range map[string]int{"far(Y)": spokes, "ends(Y)": spokes / 2} {
			if got := outcomeOf(t, db, goal); len(got) != want {
				t.Errorf("%s on %q has %d answers, want %d", goal, c.name, len(got), want)
			}
		}
		closeOrFail(t, db)
	}
}
