package engine_test

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// constraintGoals have only ground solutions, in an order that does not depend on how strongly
// either system propagates.
const constraintGoals = `
D in 0..2, (6 // D #= 3) #<==> B, label([D, B])
D in -1..1, #\ (6 mod D #= 0), label([D])
[X, Y] ins 0..2, X #> Y #==> Y #= 1, label([X, Y])
[X, Y] ins 0..2, X #> Y #<== Y #= 1, label([X, Y])
[X, Y] ins 0..2, X in 1..2 #\ Y #= 1, label([X, Y])
A #/\ #\ B #\/ C, label([A, B, C])
[X, Y] ins 1..3, tuples_in([[X, Y]], [[1, 2], [3, 3]]) #<==> B, label([X, Y, B])
X in 1..3, element(I, [3, X, 5], V), label([I, X, V])
element(_, [], _)
element(_, [a], _)
tuples_in([[X, Y], [Y, Z]], [[1, 2], [2, 3], [2, 1], [4]]), label([X, Y, Z])
[X, Y] ins 0..5, scalar_product([2, -3], [X, Y], #>=, X + 2), label([X, Y])
scalar_product([1, 2], [_], #=, 3)
scalar_product([1], [_], foo, 3)
global_cardinality([X, Y, Z], [1-2, 3-N, 5-0]), label([X, Y, Z, N])
global_cardinality([A, B, C, D], [0-A, 1-B, 2-C, 3-D]), label([A, B, C, D])
global_cardinality([_], [a])
X in 1..3, zcompare(O, X, 2), label([X])
X in 1..3, zcompare(>, X, 1), label([X])
foo #<==> _
2 #\/ 1
transpose([[1, 2, 3], [4, 5, 6]], T)
transpose([[1], [2, 3]], T)
transpose([[], []], T)
transpose([], T)
transpose([[1], _], T)
X in 0..2, Y in 1..2, labeling([min(2 // X)], [X, Y])
X in 0..2, Y in 1..2, labeling([min(Y)], [X])
X in 0..2, labeling([min(foo)], [X])
X in 0..2, labeling([step, enum], [X])
length(L, 5), L ins 0..1, scalar_product([3, 4, 5, 2, 7], L, #=<, 11), scalar_product([4, 5, 7, 1, 9], L, #=, V), labeling([max(V)], L)`

// labellingGoal returns a search of random domains under random options.
func labellingGoal(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var goal string
	for _, name := range coordinates {
		low := random.IntN(7) - 4
		goal += fmt.Sprintf(`%s in (%d)..(%d) \/ (%d), `, name, low, low+random.IntN(4), random.IntN(9)-4)
	}
	options := []string{pick("leftmost", "ff", "min", "max"), pick("up", "down"), pick("step", "enum", "bisect")}
	if random.IntN(3) == 0 {
		options[0] = "leftmost"
		for range 1 + random.IntN(2) {
			options = append(options, pick("min", "max")+"("+pick("X", "Z", "X + Y", "Y * Z", "abs(X - Z)")+")")
		}
	}
	return goal + "labeling([" + strings.Join(options, ", ") + "], [X, Y, Z])"
}

func TestConstraintsAgreeWithSWIProlog(t *testing.T) {
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("swipl is not installed, so the library is not compared with SWI-Prolog")
	}
	goals := strings.Split(strings.TrimSpace(constraintGoals), "\n")
	random := rand.New(rand.NewPCG(1, 0))
	for range 100 {
		goals = append(goals, labellingGoal(random))
	}
	db := openWithProgram(t, engine.Options{}, comparedProgram)
	for i, want := range swiplOutputs(t, ":- use_module(library(clpfd)).\n"+comparedProgram, goals) {
		goal := goals[i]
		result, err := db.Query(t.Context(), engine.Query{Goal: showing(t, goal)})
		if err != nil {
			t.Errorf("%s: %v", goal, err)
		} else if result.Output != want {
			t.Errorf("%s\nddbd  %q\nswipl %q", goal, result.Output, want)
		}
	}
}
