package engine_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

const employees = `Id,Name,Dept,Pay ($),Reports To
1,ana,ops,120,
2,bo,ops,80,ana
3,cy,sales,80,ana
4,di,sales,80,cy
`

func replaceWithCSV(t *testing.T, db *engine.DB, relation, data string) {
	t.Helper()
	if _, err := db.Load(t.Context(), relation, strings.NewReader(data), engine.LoadOptions{Mode: "replace", Header: new(true)}); err != nil {
		t.Fatal(err)
	}
}

// expectPrinted compares the sorted answers of a query, joined by spaces.
func expectPrinted(t *testing.T, db *engine.DB, query engine.Query, want string) {
	t.Helper()
	if got := strings.Join(slices.Sorted(slices.Values(printedAnswers(t, db, query))), " "); got != want {
		t.Errorf("%s (Datalog: %t)\n got %s\nwant %s", query.Goal, query.Datalog, got, want)
	}
}

func expectMessage(t *testing.T, err error, code, text string) {
	t.Helper()
	if err == nil || codeOf(err) != code || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %s with %q", err, code, text)
	}
}

// Each goal has the variable X for its result. It runs as a query and as a rule, and is explained.
func TestNamedColumnsInEveryConstruct(t *testing.T) {
	const prolog, datalog, both = 1, 2, 3
	cases := []struct {
		kinds      int
		goal, want string
	}{
		{both, `employee{reports_to: ana, name: X}`, "X = bo. X = cy."},
		{both, `employee{NAME: X, "Pay ($)": 120, 'reports-to': null}`, "X = ana."},
		{both, `employee{name: X}, \+ employee{reports_to: X}`, "X = bo. X = di."},
		{both, `employee{name: X}, tnot(employee{reports_to: X})`, "X = bo. X = di."},
		{both, `employee{name: X}, forall(employee{reports_to: X, pay: _P}, _P > 100)`, "X = bo. X = di."},
		{both, `if_(employee{reports_to: di, name: X}, true, X = none)`, "X = none."},
		{both, `( employee{pay: 120} -> X = yes ; X = no )`, "X = yes."},
		{both, `call(employee{id: 2, name: X})`, "X = bo."},
		{both, `findall(_P, employee{pay: _P, dept: sales}, X)`, "X = [80,80]."},
		{both, `aggregate_all(count, employee{}, X)`, "X = 4."},
		{both, `aggregate_all(sum(_P), employee{pay: _P}, X)`, "X = 360."},
		{both, `aggregate(sum(_P), employee{dept: _D, pay: _P, id: _}, _S), X = _D-_S`, "X = ops-200. X = sales-160."},
		{both, `aggregate(count, _P^employee{pay: _P}, X)`, "X = 4."},
		{both, `aggregate(count, _N^(employee{name: _N}, \+ employee{reports_to: _N}), X)`, "X = 2."},
		{both, `bagof(_P, employee{dept: sales, pay: _P}, X)`, "X = [80,80]."},
		{both, `setof(_D, employee{dept: _D}, X)`, "X = [ops,sales]."},
		{both, `setof(_N-_C, (employee{name: _N}, aggregate(count, employee{reports_to: _N}, _C)), X)`, "X = [ana-2,cy-1]."},
		{both, `setof(_N-_B, (employee{name: _N, dept: sales}, if_(employee{reports_to: _N, name: _B}, true, _B = none)), X)`, "X = [cy-di,di-none]."},
		{both, `limit(1, order_by([desc(_P)], employee{name: X, pay: _P}))`, "X = ana."},
		{both, `aggregate_all(count, distinct(employee{dept: _D, pay: _P}), X)`, "X = 3."},
		{both, `findall(_D, distinct((employee{dept: _D, name: _}, \+ employee{dept: _D, pay: 120, name: _N})), X)`, "X = [sales]."},
		{both, `call_tv(employee{id: 1}, X)`, "X = true."},
		{both, `member(X, [true, undefined]), call_tv(employee{id: 1}, X)`, "X = true."},
		{prolog, `_G = employee{id: 3, name: X}, _G`, "X = cy."},
		{prolog, `_G = employee{dept: _D}, aggregate(count, _G, _N), X = _D-_N`, "X = ops-2. X = sales-2."},
		{prolog, `_G = employee{dept: _D}, aggregate(count, (_G, _D \== ops), X)`, "X = 2."},
		{prolog, `catch(employee{id: 4, name: X}, _, fail)`, "X = di."},
		{datalog, `_P > 100, \+ employee{name: X, dept: sales}, employee{name: X, pay: _P}`, "X = ana."},
	}
	onBothPaths(t, "", func(t *testing.T, db *engine.DB) {
		replaceWithCSV(t, db, "employee", employees)
		for kind, prefix := range map[int]string{prolog: "", datalog: ":- datalog.\n"} {
			var program strings.Builder
			for i, c := range cases {
				if c.kinds&kind != 0 {
					fmt.Fprintf(&program, "rule%d(X) :- %s.\n", i, c.goal)
				}
			}
			storeProgram(t, db, "main", prefix+program.String())
			for i, c := range cases {
				if c.kinds&kind == 0 {
					continue
				}
				for _, goal := range []string{c.goal, fmt.Sprintf("rule%d(X)", i)} {
					query := engine.Query{Goal: goal, Datalog: kind == datalog}
					expectPrinted(t, db, query, c.want)
					explanation, err := db.Explain(t.Context(), query, engine.ExplainOptions{})
					if err != nil || len(explanation.Explanations) != strings.Count(c.want, "X = ") || explanation.Truth != engine.True {
						t.Errorf("%s is explained as %+v, %v", goal, explanation, err)
					}
				}
			}
		}
	})
}

func TestRulesFollowTheNamesOfColumns(t *testing.T) {
	programs := map[string]string{
		"Datalog":        ":- datalog.\nfirst(X) :- t{a: X}.",
		"tabled":         ":- table first/1.\nfirst(X) :- t{a: X}.",
		"as a term":      ":- table first/1, goal/2.\ngoal(X, G) :- G = t{a: X}.\nfirst(X) :- goal(X, G), call(G).",
		"in a findall":   ":- table first/1.\nfirst(X) :- findall(Y, t{a: Y}, [X]).",
		"by a meta-call": ":- table first/1.\nfirst(X) :- G = inner(X), G.\ninner(X) :- t{a: X}.",
	}
	for name, program := range programs {
		t.Run(name, func(t *testing.T) {
			db := openWithProgram(t, engine.Options{}, program)
			expect := func(want string) {
				t.Helper()
				for _, goal := range []string{"first(X)", "first(X)", "t{a: X}"} {
					expectPrinted(t, db, engine.Query{Goal: goal}, want)
				}
			}
			drop := func() {
				if _, err := db.DropRelation(t.Context(), "t", 2); err != nil {
					t.Fatal(err)
				}
			}
			expect("error: existence_error")
			storeFacts(t, db, "t(1, 2).")
			expect("error: existence_error")
			replaceWithCSV(t, db, "t", "a,b\n1,2\n") // The facts stay the same.
			expect("X = 1.")
			drop()
			replaceWithCSV(t, db, "t", "e,a\n1,2\n")
			expect("X = 2.")
			drop()
			replaceWithCSV(t, db, "t", "c,d\n1,2\n")
			_, err := db.Query(t.Context(), engine.Query{Goal: "first(X)"})
			expectMessage(t, err, "existence_error", "t/2 has no column a; its columns are c, d")
			drop()
			expect("error: existence_error")
			replaceWithCSV(t, db, "t", "x,y,A\n1,2,3\n")
			expect("X = 3.")
			if _, err := db.Load(t.Context(), "t", strings.NewReader("1,2,3\n"), engine.LoadOptions{Header: new(false)}); err != nil {
				t.Fatal(err)
			}
			expect("X = 3.")
		})
	}
}

func TestNamesThatFitNoColumn(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "derived(1).")
	storeFacts(t, db, "bare(1, 2). two(1). two(1, 2).")
	replaceWithCSV(t, db, "employee", employees)
	replaceWithCSV(t, db, "two", "a\n1\n")
	replaceWithCSV(t, db, "two", "a,b\n2,3\n")
	replaceWithCSV(t, db, "alike", "Price,Price (%),Cost ($),Cost (£),Größe,2020\n1,2,3,4,5,6\n")
	expectPrinted(t, db, engine.Query{Goal: `two{a: A, b: B}`}, "A = 2, B = 3.")
	expectPrinted(t, db, engine.Query{Goal: `alike{price: A, "price (%)": B, 'Cost (£)': C, GRÖßE: D, 2020: E}`}, "A = 1, B = 2, C = 4, D = 5, E = 6.")
	for goal, message := range map[string]string{
		`employee{salary: X}`:          "its columns are id, name, dept, pay, reports_to",
		`employee{name: X, 'Name': Y}`: "the same column",
		`employe{name: X}`:             "did you mean employee?",
		`employee(X)`:                  "as in employee{id: X}",
		`bare{a: X}`:                   "the columns of bare/2 have no names",
		`derived{a: X}`:                "the columns of derived/1 have no names",
		`two{a: X}`:                    "two/1 or two/2",
		`alike{cost: X}`:               "could be column 3",
	} {
		_, err := db.Query(t.Context(), engine.Query{Goal: goal})
		expectMessage(t, err, "existence_error", message)
	}
	for _, c := range []struct{ program, code, message string }{
		{"p(X) :-\n employee{salary: X}.", "existence_error", "has no column salary"},
		{"employee{name: ed}.", "syntax_error", "only a goal"},
		{"p(employee{name: X}) :- q(X).", "syntax_error", "only a goal"},
		{"p :- maplist(employee{name: _}, [1]).", "type_error", "more arguments"},
		{":- datalog. p(X) :- X is later{}.", "type_error", "as a value"},
	} {
		_, err := db.PutProgram(t.Context(), "new", c.program)
		expectMessage(t, err, c.code, c.message)
	}
	_, err := db.InsertFacts(t.Context(), "employee{name: ed}.")
	expectMessage(t, err, "syntax_error", "only a goal")
}

func TestExplanationsNameWideFacts(t *testing.T) {
	const rule = `leaf(N) :- employee{name: N}, \+ employee{reports_to: N}, narrow{a: 1}`
	for _, prefix := range []string{"", ":- datalog. "} {
		db := openWithProgram(t, engine.Options{}, prefix+rule+".")
		replaceWithCSV(t, db, "employee", employees)
		replaceWithCSV(t, db, "narrow", "a,b\n1,2\n")
		explanation, err := db.Explain(t.Context(), engine.Query{Goal: "leaf(bo)"}, engine.ExplainOptions{})
		if err != nil {
			t.Fatal(err)
		}
		root := explanation.Explanations[0]
		got := map[string]string{}
		for _, child := range root.Children {
			got[child.Goal] = child.Named
		}
		want := map[string]string{
			"employee(2,bo,ops,80,ana)": "employee{id: 2, name: bo, dept: ops, pay: 80, reports_to: ana}",
			`\+ employee(_,_,_,_,bo)`:   `\+ employee{reports_to: bo}`,
			"narrow(1,2)":               "",
		}
		if root.Rule != rule || !maps.Equal(got, want) {
			t.Errorf("the rule %s has the children %q", root.Rule, got)
		}
	}
}
