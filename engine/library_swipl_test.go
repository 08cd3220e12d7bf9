package engine_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/syntax"
)

// comparedProgram is loaded into both systems.
const comparedProgram = `
show(Outcome) :- term_variables(Outcome, Vars), foldl(name_variable, Vars, 0, _), nl, writeq(Outcome).
name_variable(v(N), N, Next) :- Next is N + 1.
by_length(Order, A, B) :- length(A, M), length(B, N), compare(Order, M, N).
never(_, _, _) :- fail.
against(Pivot, X, Order) :- compare(Order, X, Pivot).
add_product(A, B, Before, After) :- After is Before + A * B.
add_product(A, B, C, Before, After) :- After is Before + A * B * C.
as_atoms(Texts, Goal, Atoms) :- findall(Texts, Goal, All), to_atoms(All, Atoms).
to_atoms(Text, Atom) :- ( is_list(Text) -> maplist(to_atoms, Text, Atom) ; atom_string(Atom, Text) ).
`

const swiplPrelude = `
:- set_prolog_flag(double_quotes, atom), set_prolog_flag(occurs_check, true), style_check(-singleton).
:- set_stream(user_output, encoding(utf8)).
`

// showing wraps a goal so that it prints the goal's first solutions, or its formal error term.
func showing(t *testing.T, goal string) string {
	read, err := syntax.ReadTerm(goal)
	if err != nil {
		t.Fatalf("%s: %v", goal, err)
	}
	var names []string
	for _, v := range read.Vars {
		names = append(names, v.Name)
	}
	return fmt.Sprintf("catch(findall([%s], limit(12, (%s)), Outcome), error(Outcome, _), true), show(Outcome)",
		strings.Join(names, ", "), goal)
}

func agreedGoals(t *testing.T) (goals []string) {
	text, err := os.ReadFile("testdata/library/agreed.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '%' {
			goals = append(goals, line)
		}
	}
	return goals
}

func swiplOutputs(t *testing.T, program string, goals []string) []string {
	const separator = "\n====\n"
	var script strings.Builder
	script.WriteString(program)
	for _, goal := range goals {
		fmt.Fprintf(&script, ":- %s, write(%q).\n", showing(t, goal), separator)
	}
	file := t.TempDir() + "/agreed.pl"
	if err := os.WriteFile(file, []byte(script.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), "swipl", "-q", "-f", "none", "-g", "halt", file)
	command.Env, command.Stderr = append(os.Environ(), "LC_ALL=C.UTF-8", "TZ=UTC"), &complaints
	output, err := command.Output()
	outputs := strings.Split(strings.TrimSuffix(string(output), separator), separator)
	if len(outputs) != len(goals) {
		t.Fatalf("swipl gave %d results for %d goals: %v\n%s", len(outputs), len(goals), err, &complaints)
	}
	return outputs
}

func TestLibraryAgreesWithSWIProlog(t *testing.T) {
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("swipl is not installed, so the library is not compared with SWI-Prolog")
	}
	goals := agreedGoals(t)
	db := openWithProgram(t, engine.Options{}, comparedProgram)
	for i, want := range swiplOutputs(t, ":- encoding(utf8).\n"+swiplPrelude+comparedProgram, goals) {
		result, err := db.Query(t.Context(), engine.Query{Goal: showing(t, goals[i])})
		if err != nil {
			t.Errorf("%s: %v", goals[i], err)
		} else if result.Output != want {
			t.Errorf("%s\nddbd  %q\nswipl %q", goals[i], result.Output, want)
		}
	}
}
