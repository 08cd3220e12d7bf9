package engine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestMultifilePredicateFollowsItsPrograms(t *testing.T) {
	onBothPaths(t, ":- table total/1.\ntotal(S) :- aggregate_all(sum(X), p(X), S).", func(t *testing.T, db *engine.DB) {
		expect := func(want string) {
			t.Helper()
			if got := resultOf(t, db, engine.Query{Goal: "findall(X, p(X), Xs), total(S), write(Xs-S)"}).Output; got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
		storeProgram(t, db, "b", ":- multifile p/1.\np(2).")
		expect("[2]-2")
		storeProgram(t, db, "c", ":- multifile p/1.\np(X) :- X = 3.")
		storeProgram(t, db, "a", "p(1).\n:- multifile p/1.")
		expect("[1,2,3]-6")
		for _, name := range []string{"a", "c"} {
			storeProgram(t, db, name, ":- multifile p/1.\np(10).")
		}
		expect("[10,2,10]-22")
		storeProgram(t, db, "b", ":- multifile p/1.\np(5) :- !.")
		expect("[10,5]-15")
		for _, refused := range []string{"p(7).", ":- datalog.\n:- multifile p/1.\np(7)."} {
			for _, name := range []string{"a", "d"} {
				if _, err := db.PutProgram(t.Context(), name, refused); codeOf(err) != "permission_error" {
					t.Errorf("%s as program %s gave %v", refused, name, err)
				}
			}
		}
		if _, err := db.DeleteProgram(t.Context(), "b"); err != nil {
			t.Fatal(err)
		}
		expect("[10,10]-20")
	})
}

func TestMultifileRecursionIsExplainedFromEachProgram(t *testing.T) {
	for _, language := range []string{"", ":- datalog. "} {
		db := openWithProgram(t, engine.Options{}, "")
		const declaration = ":- multifile path/2, edge/2.\n"
		storeProgram(t, db, "a", language+declaration+"edge(1, 2).\npath(X, Y) :- edge(X, Y).")
		storeProgram(t, db, "b", language+declaration+"\n\nedge(2, 3).\npath(X, Z) :- path(X, Y), edge(Y, Z).")
		explanation, err := db.Explain(t.Context(), engine.Query{Goal: "path(1, 3)"}, engine.ExplainOptions{})
		if err != nil {
			t.Fatal(err)
		}
		var places []string
		var visit func(nodes []engine.Node)
		visit = func(nodes []engine.Node) {
			for _, node := range nodes {
				if node.Source != nil {
					places = append(places, fmt.Sprintf("%s:%d", node.Source.Program, node.Source.Line))
				}
				visit(node.Children)
			}
		}
		visit(explanation.Explanations)
		if got, want := strings.Join(places, " "), "b:5 a:3 a:2 b:4"; got != want {
			t.Errorf("with %q the proof uses %s, want %s", language, got, want)
		}
	}
}

func TestOmittedPredicateSaysWhatToUse(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "open(door, north, 1, 2, 3).")
	for goal, advice := range map[string]string{
		"assertz(a)": "/v1/facts", "nb_getval(a, _)": "as an argument", "name(a, _)": "atom_codes/2", "read(_)": "no input",
		"lists:append(_, _, _)": "no modules", "open(_, _, _)": "did you mean open/5",
	} {
		stored, err := db.PutProgram(t.Context(), "pasted", "go :- "+goal+".")
		if err != nil || !strings.Contains(strings.Join(stored.Warnings, "\n"), advice) {
			t.Errorf("loading %s gave %v and %q, want %q", goal, err, stored.Warnings, advice)
		}
		if _, err := db.Query(t.Context(), engine.Query{Goal: "go"}); codeOf(err) != "existence_error" || !strings.Contains(err.Error(), advice) {
			t.Errorf("calling %s gave %v, want %q", goal, err, advice)
		}
	}
}
