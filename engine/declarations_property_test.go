package engine_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
)

var constraintSeeds = flag.Int("constraint-seeds", 10, "the number of random programs with a forbid directive")

// constraintGenerator makes rules over the relations a, b and c. p and q call and negate each other,
// r may also aggregate, and bad is the goal of a forbid directive.
type constraintGenerator struct {
	*rand.Rand
	datalog   bool
	variables int
}

const constraintDomain = 4

func termOf(name string, args ...naive.Value) naive.Compound {
	return naive.Compound{Name: name, Args: args}
}

func (g *constraintGenerator) fresh() naive.Value {
	g.variables++
	return naive.Variable(fmt.Sprintf("_V%d", g.variables))
}

func (g *constraintGenerator) oneOf(values []naive.Value) naive.Value {
	return values[g.IntN(len(values))]
}

// call returns a call of one of some predicates, each of which is a letter.
func (g *constraintGenerator) call(names string, x, y naive.Value) naive.Value {
	if g.IntN(2) == 0 {
		x, y = y, x
	}
	return termOf(string(names[g.IntN(len(names))]), x, y)
}

// rule returns a clause whose body binds its variables from left to right.
func (g *constraintGenerator) rule(head, callees string, isAboveLoops bool) naive.Compound {
	bound := []naive.Value{g.fresh(), g.fresh()}
	body := g.call(callees, bound[0], bound[1])
	// In Datalog, a later call of a result would make it an input, so only tests and the head use one.
	results := slices.Clone(bound)
	kinds := 7
	if isAboveLoops {
		kinds = 14
	}
	for range g.IntN(3) {
		x, y, out, local := g.oneOf(bound), g.oneOf(bound), g.fresh(), g.fresh()
		var goal naive.Value
		switch kind := g.IntN(kinds); {
		case kind < 2:
			goal, bound = g.call(callees, x, out), append(bound, out)
		case kind == 2:
			goal = g.call(callees, x, g.oneOf([]naive.Value{y, 1}))
		case kind < 5:
			goal = termOf(`\+`, g.call(callees, x, g.oneOf([]naive.Value{y, local, 2})))
		case kind == 5:
			goal, bound = termOf(";", g.call(callees, x, out), termOf("=", out, y)), append(bound, out)
		case kind == 6:
			goal = termOf("<", x, g.oneOf(results))
		case kind == 7:
			goal = termOf(`\+`, termOf(",", g.call(callees, x, local), termOf(`\+`, g.call(callees, local, y))))
		case kind == 8:
			goal = termOf("if_", g.call(callees, x, local), g.call(callees, local, y), g.call("abc", y, 1))
		case kind == 9:
			goal, results = termOf("aggregate_all", "count", g.call("abc", x, local), out), append(results, out)
		case kind == 10 || !g.datalog:
			joined := termOf(",", g.call("abc", x, local), g.call("abc", local, g.fresh()))
			goal, results = termOf("aggregate_all", termOf("sum", local), joined, out), append(results, out)
		case kind == 11:
			goal, results = termOf("if_", g.call("abc", x, out), "true", termOf("=", out, 0)), append(results, out)
		case kind == 12:
			ordered := termOf("order_by", termOf("list", termOf("desc", out)), g.call("abc", x, out))
			goal, results = termOf("limit", 1, ordered), append(results, out)
		default:
			count := g.fresh()
			grouped := termOf("aggregate_all", "count", g.call("abc", out, local), count)
			goal, results = termOf(",", grouped, termOf(",", termOf("<", 1, count), termOf("=<", x, out))), append(results, out)
		}
		body = termOf(",", body, goal)
	}
	return termOf(":-", termOf(head, g.oneOf(bound), g.oneOf([]naive.Value{bound[len(bound)-1], results[len(results)-1]})), body)
}

// program returns the layers of a program, and its source.
func (g *constraintGenerator) program() (layers [][]naive.Compound, source string) {
	layers = [][]naive.Compound{
		{g.rule("p", "abc", false), g.rule("p", "abpq", false), g.rule("q", "abcp", false), g.rule("q", "cpq", false)},
		{g.rule("r", "abpq", true), g.rule("r", "abc", true)},
	}
	source = ":- table p/2, q/2."
	if g.datalog {
		source = ":- datalog."
	}
	source += " :- dynamic a/2, b/2, c/2.\n"
	for _, rule := range slices.Concat(layers...) {
		source += prefixText(rule) + ".\n"
	}
	bad := g.rule("bad", "acpqrr", true)
	return append(layers, []naive.Compound{bad}), source + ":- " + prefixText(termOf("forbid", bad.Args...)) + ".\n"
}

// prefixText writes a term without operators.
func prefixText(value naive.Value) string {
	compound, ok := value.(naive.Compound)
	if !ok {
		return fmt.Sprint(value)
	}
	var args []string
	for _, arg := range compound.Args {
		args = append(args, prefixText(arg))
	}
	if compound.Name == "list" {
		return "[" + strings.Join(args, ",") + "]"
	}
	return "'" + strings.ReplaceAll(compound.Name, `\`, `\\`) + "'(" + strings.Join(args, ",") + ")"
}

type pairFact struct {
	relation string
	x, y     int
}

// violationsByModel checks a state in whole. ok is false if it is too large for the naive evaluator.
func violationsByModel(layers [][]naive.Compound, state map[pairFact]bool) (outcome string, ok bool) {
	var facts []naive.Compound
	for fact := range state {
		facts = append(facts, termOf(":-", termOf(fact.relation, fact.x, fact.y), "true"))
	}
	model := naive.NewModel()
	for _, layer := range append([][]naive.Compound{facts}, layers...) {
		if model.Add(layer) != nil {
			return "", false
		}
	}
	vars := []naive.Value{naive.Variable("X"), naive.Variable("Y")}
	var found []string
	model.Find(termOf("bad", vars...), vars, func(values []naive.Value, undefined bool) {
		found = append(found, fmt.Sprintf("bad(%v,%v)%s", values[0], values[1], map[bool]string{true: "?"}[undefined]))
	})
	if found == nil {
		return "ok", true
	}
	slices.Sort(found)
	return strings.Join(found, " "), true
}

func TestForbidAgreesWithTheNaiveEvaluator(t *testing.T) {
	outcomes := map[bool]int{}
	db := openWithProgram(t, engine.Options{}, "")
	for seed := range uint64(*constraintSeeds) {
		g := &constraintGenerator{Rand: rand.New(rand.NewPCG(seed, 17)), datalog: seed%2 == 0}
		layers, source := g.program()
		reset := storing("c", source)
		reset.DeleteWhere = slices.Concat(where("a(_, _)", ""), where("b(_, _)", ""), where("c(_, _)", ""))
		transact(t, db, reset)
		state := map[pairFact]bool{}
		for range 40 {
			next := maps.Clone(state)
			tx := engine.Transaction{Insert: map[string][][]any{}, Delete: map[string][][]any{}}
			for range 1 + g.IntN(2)*g.IntN(3) {
				fact := pairFact{string("abc"[g.IntN(3)]), g.IntN(constraintDomain), g.IntN(constraintDomain)}
				if state[fact] {
					tx.Delete[fact.relation] = append(tx.Delete[fact.relation], []any{fact.x, fact.y})
					delete(next, fact)
				} else {
					tx.Insert[fact.relation] = append(tx.Insert[fact.relation], []any{fact.x, fact.y})
					next[fact] = true
				}
			}
			want, ok := violationsByModel(layers, next)
			if !ok {
				break
			}
			if _, err := db.Transact(t.Context(), tx); verdictOf(err) != want {
				t.Fatalf("seed %d:\n%s\nfacts %v\ninsert %v, delete %v\ngave %s (%v)\nwant %s", seed, source, state, tx.Insert, tx.Delete, verdictOf(err), err, want)
			}
			outcomes[want == "ok"]++
			if want == "ok" {
				state = next
			}
		}
	}
	_, whole := db.CheckWork()
	t.Logf("%d writes were accepted and %d refused, with %d checks in whole", outcomes[true], outcomes[false], whole)
	if writes := outcomes[true] + outcomes[false]; outcomes[false] < writes/20 || int(whole) > writes/2 {
		t.Error("too few writes were refused, or checked by candidates, for the test to mean much")
	}
}
