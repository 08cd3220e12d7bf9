package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

type arc struct{ from, to, weight int }

func arcFacts(arcs []arc, nodes int) string {
	var facts strings.Builder
	for _, a := range arcs {
		fmt.Fprintf(&facts, "arc(%d, %d, %d).\n", a.from, a.to, a.weight)
	}
	for node := range nodes {
		fmt.Fprintf(&facts, "node(%d).\n", node)
	}
	return facts.String()
}

func randomArcs(r *rand.Rand, nodes, count int, acyclic bool) []arc {
	arcs := []arc{{0, 1, 1}}
	for len(arcs) < count {
		a := arc{r.IntN(nodes), r.IntN(nodes), r.IntN(30)}
		if acyclic {
			a.to, a.weight = a.from+1+r.IntN(8), a.weight-20
		}
		if a.to < nodes {
			arcs = append(arcs, a)
		}
	}
	return arcs
}

// bellmanFord returns the least weight of a path of at least one arc to each node that has one.
func bellmanFord(arcs []arc, source int) map[int]int {
	least := map[int]int{}
	for changed := true; changed; {
		changed = false
		offer := func(node, weight int) {
			if known, ok := least[node]; !ok || weight < known {
				least[node], changed = weight, true
			}
		}
		for _, a := range arcs {
			if a.from == source {
				offer(a.to, a.weight)
			}
			if weight, ok := least[a.from]; ok {
				offer(a.to, weight+a.weight)
			}
		}
	}
	return least
}

// requireOutcomes asks the goals in random order, both with the join kernel and without it.
func requireOutcomes(t *testing.T, r *rand.Rand, facts, source string, goals []string, want map[string][]string) {
	t.Helper()
	for _, c := range []configuration{kernelPath, machinePath} {
		db := c.openLoaded(t, facts, source)
		for _, i := range r.Perm(len(goals)) {
			slices.Sort(want[goals[i]])
			if difference := outcomeDifference(outcomeOf(t, db, goals[i]), want[goals[i]]); difference != "" {
				t.Errorf("%s on %q: %s\n%s", goals[i], c.name, difference, source)
			}
		}
		closeOrFail(t, db)
	}
}

func TestModedTablesAgreeWithBellmanFord(t *testing.T) {
	bodies := []string{
		"best(X, Z, A), step(Z, Y, B)", "step(X, Z, A), best(Z, Y, B)", "best(X, Z, A), best(Z, Y, B)",
		"(best(X, Z, A), step(Z, Y, B) ; best(Z, Y, B), step(X, Z, A))",
	}
	modes := []struct {
		name string
		sign int
	}{{"min", 1}, {"max", -1}, {"lattice(lesser/3)", 1}}
	for seed := range pathSeeds(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 2))
			nodes, mode := 10+r.IntN(30), modes[seed%3]
			arcs := randomArcs(r, nodes, 3*nodes, r.IntN(2) == 0)
			source := fmt.Sprintf(`:- table best(_, _, %s).
				lesser(A, B, C) :- C is min(A, B).
				step(X, Y, D) :- arc(X, Y, W), D is W * %d.
				best(X, Y, D) :- step(X, Y, D).
				best(X, Y, D) :- %s, D is A + B.`, mode.name, mode.sign, bodies[seed%4])
			goals := []string{
				"best(X, Y, D)", "node(X), best(X, Y, D)", "node(Y), best(0, Y, D)", "best(X, X, D)", "best(X, Y, X)", "best(X, Y, 1)",
			}
			want := map[string][]string{}
			for from := range nodes {
				for to, weight := range bellmanFord(arcs, from) {
					weight *= mode.sign
					add := func(goal int, applies bool, values ...any) {
						if applies {
							want[goals[goal]] = append(want[goals[goal]], sourceOfAll(values))
						}
					}
					add(0, true, from, to, weight)
					add(1, true, from, to, weight)
					add(2, from == 0, to, weight)
					add(3, from == to, from, weight)
					add(4, from == weight, from, to)
					add(5, weight == 1, from, to)
				}
			}
			requireOutcomes(t, r, arcFacts(arcs, nodes), source, goals, want)
		})
	}
}

// solveGame solves a game backwards from the positions with no move. A position missing from the
// result is drawn.
func solveGame(moves []arc, positions int) (won map[int]bool) {
	won = map[int]bool{}
	for known := -1; known < len(won); {
		known = len(won)
		mayWin := map[int]bool{}
		for _, move := range moves {
			if wins, decided := won[move.to]; !wins {
				mayWin[move.from] = true
				if decided {
					won[move.from] = true
				}
			}
		}
		for position := range positions {
			if !mayWin[position] {
				won[position] = false
			}
		}
	}
	return won
}

func TestGamesAgreeWithRetrogradeAnalysis(t *testing.T) {
	rules := []string{
		"win(X) :- arc(X, Y, _), tnot(win(Y)).",
		"win(X) :- arc(X, Y, _), tnot(win(Y)), node(Y).",
		"win(X) :- arc(X, Y, _), if_(win(Y), fail, true).",
		"win(X) :- arc(X, Y, _), (win(Y) -> fail ; node(X)).",
		"win(X) :- arc(X, Y, _), lose(Y).\nlose(X) :- \\+ win(X).",
		"win(X) :- arc(X, Y, _), \\+ (arc(Y, Z, _), \\+ win(Z)).",
		"win(X) :- node(X), win(X).\nwin(X) :- arc(X, Y, _), \\+ win(Y).",
	}
	for seed := range pathSeeds(14) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 3))
			positions := 50 + r.IntN(400)
			moves := randomArcs(r, positions, positions*(15+r.IntN(25))/10, false)
			won := solveGame(moves, positions)
			goals := []string{"win(X)", "node(X), win(X)", "(win(_), fail ; node(X)), win(X)", "node(X), tnot(win(X))"}
			want := map[string][]string{}
			for position := range positions {
				wins, decided := won[position]
				for i, goal := range goals {
					if negated := i == len(goals)-1; !decided || wins != negated {
						want[goal] = append(want[goal], outcomeLine(fmt.Sprint(position), !decided))
					}
				}
			}
			requireOutcomes(t, r, arcFacts(moves, positions), ":- table win/1.\n"+rules[seed%uint64(len(rules))], goals, want)
		})
	}
}
