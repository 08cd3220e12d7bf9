package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

type guardLiteral struct {
	atom    int
	negated bool
}

type guardClause struct {
	head int
	body []guardLiteral
}

// guardProgram is a propositional program over the atoms 0 to guardAtoms-1.
type guardProgram []guardClause

const guardAtoms = 8

func randomGuardProgram(r *rand.Rand) guardProgram {
	program := make(guardProgram, guardAtoms+r.IntN(guardAtoms))
	for i := range program {
		program[i].head = r.IntN(guardAtoms)
		for range (2 + r.IntN(8)) / 3 {
			program[i].body = append(program[i].body, guardLiteral{r.IntN(guardAtoms), r.IntN(2) == 0})
		}
	}
	return program
}

// leftToRightModel evaluates each clause from left to right and stops at the first undecided
// literal. If this decides every atom, total is true and no loop forces a negation to be delayed.
func (p guardProgram) leftToRightModel() (model map[int]bool, total bool) {
	model = map[int]bool{}
	for known := -1; known < len(model); {
		known = len(model)
		var possible [guardAtoms]bool
		for range guardAtoms {
			for _, clause := range p {
				stuck := slices.IndexFunc(clause.body, func(l guardLiteral) bool {
					holds, decided := model[l.atom]
					return !decided || holds == l.negated
				})
				if stuck < 0 {
					model[clause.head], possible[clause.head] = true, true
					continue
				}
				l := clause.body[stuck]
				if _, decided := model[l.atom]; !decided && (l.negated || possible[l.atom]) {
					possible[clause.head] = true
				}
			}
		}
		if known == len(model) {
			for atom := range guardAtoms {
				if !possible[atom] {
					model[atom] = false
				}
			}
		}
	}
	return model, len(model) == guardAtoms
}

// source follows each negation by a goal that is an error if the negation is false.
func (p guardProgram) source(name string, model map[int]bool) string {
	var text strings.Builder
	fmt.Fprintf(&text, ":- table %s/1.\n", name)
	for _, clause := range p {
		goals := []string{"true"}
		for _, l := range clause.body {
			switch {
			case !l.negated:
				goals = append(goals, fmt.Sprintf("%s(%d)", name, l.atom))
			case model[l.atom]:
				goals = append(goals, fmt.Sprintf("tnot(%s(%d)), _ is 1 // 0", name, l.atom))
			default:
				goals = append(goals, fmt.Sprintf("tnot(%s(%d)), _ is 1 // 1", name, l.atom))
			}
		}
		fmt.Fprintf(&text, "%s(%d) :- %s.\n", name, clause.head, strings.Join(goals, ", "))
	}
	return text.String()
}

// stratifiedPrograms returns the programs g0/1, g1/1 and so on, and their models.
func stratifiedPrograms(seed uint64, count int) (sources []string, models []map[int]bool) {
	for r := rand.New(rand.NewPCG(seed, 4)); len(sources) < count; {
		program := randomGuardProgram(r)
		if model, total := program.leftToRightModel(); total {
			sources, models = append(sources, program.source(fmt.Sprint("g", len(sources)), model)), append(models, model)
		}
	}
	return sources, models
}

func TestGoalsAfterAFalseNegationDoNotRun(t *testing.T) {
	t.Parallel()
	for seed := range pathSeeds(8) {
		sources, models := stratifiedPrograms(seed, 60)
		for _, c := range []configuration{coldPath, machinePath} {
			db := c.openLoaded(t, "", strings.Join(sources, ""))
			for i, model := range models {
				for atom, holds := range model {
					goal := fmt.Sprintf("g%d(%d)", i, atom)
					if got := outcomeOf(t, db, goal); holds && !slices.Equal(got, []string{""}) || !holds && len(got) > 0 {
						t.Fatalf("seed %d on %q: %s is %t, but gave %q\n%s", seed, c.name, goal, holds, got, sources[i])
					}
				}
			}
			if stats, err := db.Stats(); err != nil || stats.DelayedNegations > 0 {
				t.Errorf("seed %d on %q: %d negations were delayed, with the error %v", seed, c.name, stats.DelayedNegations, err)
			}
			closeOrFail(t, db)
		}
	}
}

// ladder returns a program that starts as one large component and is decided one rung at a time. A
// true rung leaves its loop unsupported, which makes the next rung true. Each loop has the given
// width.
func ladder(rungs, width int, afterFalseNegation string) string {
	return fmt.Sprintf(`:- table top/0, rung/1, loop/1.
		top :- rung(%d), fail.
		top :- between(1, %[1]d, N), tnot(rung(N)), %[3]s.
		rung(_) :- top, fail.
		rung(N) :- N > 0, M is N - 1, tnot(loop(M)), N > 0.
		rung(0).
		loop(N) :- between(1, %[2]d, _), loop(N).
		loop(N) :- rung(N), fail.
		`, rungs, width, afterFalseNegation)
}

func TestGuardsHoldOnALongLadder(t *testing.T) {
	for _, c := range []configuration{coldPath, machinePath} {
		db := c.openLoaded(t, "", ladder(5000, 2, "_ is 1 // 0"))
		if got := outcomeOf(t, db, "top"); len(got) > 0 {
			t.Errorf("%q: got %q, want no answer and no error", c.name, got)
		}
		closeOrFail(t, db)
	}
}

// The search for exact components has a budget. One costly loop must not use up the budget of the
// other loops.
func TestGuardsHoldAfterACostlyLoop(t *testing.T) {
	db := coldPath.openLoaded(t, "", ladder(1000, 100, "fail")+`
		:- table a/1, b/1, c/1, d/1.
		a(N) :- b(N), fail.
		a(N) :- tnot(d(N)), _ is 1 // 0.
		b(N) :- c(N), fail.
		b(N) :- between(1, 100, _), b(N).
		c(N) :- a(N), fail.
		c(N) :- d(N), fail.
		c(_).
		d(N) :- tnot(b(N)), N > 0.`)
	defer closeOrFail(t, db)
	if got := outcomeOf(t, db, "top ; a(1)"); len(got) > 0 {
		t.Errorf("got %q, want no answer and no error", got)
	}
}
