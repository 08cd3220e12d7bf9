package engine_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

var comparedCount = flag.Uint64("compared", 300, "how many random programs of each kind are compared with SWI-Prolog")

// comparisonHelpers are loaded into both systems.
const comparisonHelpers = `
named(Term) :- term_variables(Term, Vars), foldl(name_variable, Vars, 0, _).
name_variable(v(N), N, Next) :- Next is N + 1.
in_order(Goal) :- catch(forall(limit(30, Goal), (named(Goal), writeq(Goal), nl)), Ball, thrown(Ball)).
thrown(error(Formal, _)) :- !, functor(Formal, Name, _), writeq(Name), nl.
thrown(Ball) :- named(Ball), writeq(Ball), nl.
as_set(Goal) :- findall(Goal, (Goal, named(Goal)), All), msort(All, Sorted), writeq(Sorted), nl.
run(Goal) :- Goal.
shallow(Terms) :- maplist(within([x, x]), Terms).
within(Depth, T) :- ( compound(T) -> Depth = [_|Less], T =.. [_|Args], maplist(within(Less), Args) ; true ).
`

// A comparison is a program, and a goal that prints what it concludes.
type comparison struct{ program, goal string }

// A prologWriter makes random source text. The names of its predicates end in its seed.
type prologWriter struct {
	*rand.Rand
	seed uint64
	// callable is how many of the predicates the clause at hand may call.
	callable int
	made     int // fresh variables
}

func newPrologWriter(seed uint64) *prologWriter {
	return &prologWriter{Rand: rand.New(rand.NewPCG(seed, 1)), seed: seed}
}

func (w *prologWriter) oneOf(texts ...string) string { return texts[w.IntN(len(texts))] }

func (w *prologWriter) variable() string { return w.oneOf("A", "B", "C", "D", "E") }

func (w *prologWriter) fresh() string {
	w.made++
	return fmt.Sprint("V", w.made)
}

func (w *prologWriter) constant() string { return w.oneOf("a", "b", "1") }

func (w *prologWriter) term(depth int) string {
	switch n := w.IntN(12); {
	case n < 6:
		return w.variable()
	case n == 6:
		return "_"
	case n < 9 || depth == 0:
		return w.constant()
	case n == 9:
		return "f(" + w.term(depth-1) + ")"
	}
	return fmt.Sprintf(w.oneOf("g(%s, %s)", "[%s|%s]"), w.term(depth-1), w.term(depth-1))
}

func (w *prologWriter) name(i int) string { return fmt.Sprintf("p%d_%d", i, w.seed) }

func (w *prologWriter) call() string {
	format := w.oneOf("%s(%s, %s)", "%s(%s, %s)", "%s(%s, %s)", "call(%s, %s, %s)", "run(%s(%s, %s))")
	return fmt.Sprintf(format, w.name(w.IntN(w.callable)), w.term(1), w.term(1))
}

func (w *prologWriter) simpleGoal() string {
	switch n := w.IntN(24); {
	case n < 7:
		return w.call()
	case n < 11:
		return w.term(1) + " = " + w.term(2)
	case n < 15:
		return fmt.Sprintf("member(%s, [%s, %s, %s])", w.term(1), w.term(1), w.term(0), w.constant())
	case n < 18:
		return "!"
	case n < 20:
		return fmt.Sprintf("write(%d)", w.IntN(10))
	case n < 22:
		return fmt.Sprintf(w.oneOf("var(%s)", "nonvar(%s)", "%s == A", `%s \== B`, `%s \= f(C)`, "ground(%s)"), w.variable())
	case n == 22 && w.IntN(2) == 0:
		return "throw(ball(" + w.term(1) + "))"
	}
	return w.oneOf("true", "fail")
}

func (w *prologWriter) goal(depth int) string {
	if depth == 0 || w.IntN(5) < 2 {
		return w.simpleGoal()
	}
	inner := func() string { return w.conjunction(depth-1, 2) }
	switch w.IntN(8) {
	case 0, 1:
		return fmt.Sprintf(w.oneOf("(%s -> %s ; %s)", "(%s *-> %s ; %s)", "(true, %s ; true, %s ; %s)"), inner(), inner(), inner())
	case 2, 3:
		return fmt.Sprintf(w.oneOf("(true, %s ; %s)", "(true, %s ; %s)", "(%s -> %s)", "(%s *-> %s)", "forall(%s, %s)"), inner(), inner())
	case 4:
		// ISO makes a result that is no list an error, and SWI-Prolog does not.
		list := w.fresh()
		return fmt.Sprintf("findall(%s, %s, %s), %[3]s = %s", w.term(1), inner(), list, w.variable())
	case 5:
		// SWI-Prolog matches a ball before it undoes the goal's bindings, so the catcher shares nothing with the goal.
		ball := w.fresh()
		return fmt.Sprintf("catch(%s, ball(%s), (%s = %s, %s))", inner(), w.oneOf(ball, ball, "a", "f(_)"), w.variable(), ball, inner())
	}
	return fmt.Sprintf(w.oneOf(`\+ %s`, `\+ \+ %s`, "once(%s)", "ignore(%s)", "call(%s)", "run(%s)", "run(%s)"), inner())
}

func (w *prologWriter) conjunction(depth, maxGoals int) string {
	goals := make([]string, 1+w.IntN(maxGoals))
	for i := range goals {
		goals[i] = w.goal(depth)
	}
	return "(" + strings.Join(goals, ", ") + ")"
}

// facts writes predicate 0, which is all ground half of the time.
func (w *prologWriter) facts(program *strings.Builder) {
	argument := w.constant
	if w.IntN(2) == 0 {
		argument = func() string { return w.term(1) }
	}
	for range 2 + w.IntN(4) {
		fmt.Fprintf(program, "%s(%s, %s).\n", w.name(0), argument(), argument())
	}
}

// untabledComparison has no recursion, so nothing in it is tabled.
func untabledComparison(seed uint64) comparison {
	const predicates = 4
	w := newPrologWriter(seed)
	var program strings.Builder
	var goals []string
	w.facts(&program)
	for w.callable = 1; w.callable < predicates; w.callable++ {
		name := w.name(w.callable)
		for range 1 + w.IntN(3) {
			fmt.Fprintf(&program, "%s(%s, %s) :- %s.\n", name, w.term(1), w.term(1), w.conjunction(w.IntN(4), 3))
		}
		goals = append(goals, "in_order("+name+"(_, _))", fmt.Sprintf("in_order(%s(%s, %s))", name, w.term(1), w.term(1)))
	}
	return comparison{program.String(), strings.Join(goals, ", ")}
}

// tabledComparison keeps its calls and answers shallow, so its tables are finite.
func tabledComparison(seed uint64) comparison {
	const predicates = 4
	w := newPrologWriter(seed)
	w.callable = predicates
	var program strings.Builder
	var goals []string
	w.facts(&program)
	call := func() string {
		first, second := w.term(1), w.term(1)
		return fmt.Sprintf("shallow([%s, %s]), %s(%[1]s, %[2]s)", first, second, w.name(w.IntN(predicates)))
	}
	for i := 1; i < predicates; i++ {
		fmt.Fprintf(&program, ":- table %s/2.\n", w.name(i))
		for range 2 + w.IntN(2) {
			body := w.oneOf("true", call(), call(), call()+", "+call(), "("+call()+" ; "+w.term(1)+" = "+w.term(1)+"), "+call())
			fmt.Fprintf(&program, "%s(X, Y) :- X = %s, Y = %s, %s, shallow([X, Y]).\n", w.name(i), w.term(1), w.term(1), body)
		}
		goals = append(goals, "as_set("+w.name(i)+"(_, _))", fmt.Sprintf("as_set(%s(%s, %s))", w.name(i), w.term(1), w.term(1)))
	}
	w.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
	return comparison{program.String(), strings.Join(goals, ", ")}
}

// printedBySWIProlog runs all comparisons in one process.
func printedBySWIProlog(t *testing.T, comparisons []comparison) []string {
	const separator = "\n====\n"
	var script strings.Builder
	// With its last-call optimisation, version 9.0.4 can take the p(X, X) after a disjunction for p(_, _).
	script.WriteString(":- set_prolog_flag(occurs_check, true), set_prolog_flag(optimise_unify, false).\n" +
		":- set_prolog_flag(last_call_optimisation, false).\n" +
		":- style_check(-singleton), style_check(-no_effect).\n" + comparisonHelpers)
	for _, c := range comparisons {
		fmt.Fprintf(&script, "%s:- %s, write(%q), abolish_all_tables.\n", c.program, c.goal, separator)
	}
	file := t.TempDir() + "/compared.pl"
	if err := os.WriteFile(file, []byte(script.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), "swipl", "-q", "-f", "none", "-g", "halt", file)
	command.Stderr = &complaints
	output, err := command.Output()
	outputs := strings.Split(strings.TrimSuffix(string(output), separator), separator)
	if len(outputs) != len(comparisons) {
		t.Fatalf("swipl gave %d results for %d programs: %v\n%.2000s", len(outputs), len(comparisons), err, &complaints)
	}
	return outputs
}

func (c comparison) printedBy(t *testing.T, db *engine.DB) string {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	if _, err := db.PutProgram(ctx, "compared", c.program); err != nil {
		return err.Error()
	}
	result, err := db.Query(ctx, engine.Query{Goal: c.goal})
	if err != nil {
		return err.Error()
	}
	return result.Output
}

func compareWithSWIProlog(t *testing.T, generate func(seed uint64) comparison) {
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("swipl is not installed, so resolution is not compared with SWI-Prolog")
	}
	comparisons := make([]comparison, sized(int(*comparedCount), 40))
	for i := range comparisons {
		comparisons[i] = generate(*firstSeed + uint64(i))
	}
	printed := printedBySWIProlog(t, comparisons)
	onBothPaths(t, comparisonHelpers, func(t *testing.T, db *engine.DB) {
		failures := 0
		for i, c := range comparisons {
			if got := c.printedBy(t, db); got != printed[i] {
				t.Errorf("to repeat, pass -seed %d -compared 1\n%s?- %s.\nddbd:\n%s\nswipl:\n%s",
					*firstSeed+uint64(i), c.program, c.goal, got, printed[i])
				failures++
				if failures == maxFailures {
					return
				}
			}
		}
	})
}

func TestControlAgreesWithSWIProlog(t *testing.T) { compareWithSWIProlog(t, untabledComparison) }

func TestOpenAnswersAgreeWithSWIProlog(t *testing.T) { compareWithSWIProlog(t, tabledComparison) }
