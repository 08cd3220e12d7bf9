package engine_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

const surprisingRules = `
:- dynamic order/3, salary/2, edge/2.
uses(cart, front, 1). uses(cart, rear, 1). uses(front, bolt, 4). uses(rear, bolt, 4).
needs(A, P, N) :- uses(A, P, N).
needs(A, P, N) :- uses(A, S, K), needs(S, P, M), N is K * M.
weight(A, W) :- uses(A, bolt, W).
weight(A, W) :- uses(A, S, _), weight(S, W).
inside(A, P) :- uses(A, P, _).
inside(A, P) :- uses(A, S, _), inside(S, P).
coin(1). coin(2).
change(0, _).
change(A, Max) :- A > 0, coin(C), C =< Max, B is A - C, change(B, C).
stairs(0).
stairs(N) :- N >= 1, M is N - 1, stairs(M).
stairs(N) :- N >= 2, M is N - 2, stairs(M).
fib(0, 0). fib(1, 1).
fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, FA), fib(B, FB), F is FA + FB.
collatz(1, 0).
collatz(N, S) :- N > 1, N mod 2 =:= 0, M is N // 2, collatz(M, R), S is R + 1.
collatz(N, S) :- N > 1, N mod 2 =:= 1, M is 3 * N + 1, collatz(M, R), S is R + 1.
bolts(N) :- needs(cart, bolt, N).
all_bolts(L) :- findall(N, bolts(N), L).
add_up([], 0).
add_up([X|Xs], S) :- add_up(Xs, R), S is R + X.
total(X, Goal, S) :- findall(X, Goal, L), sum_list(L, S).
larger(A, B, C) :- C is max(A, B).
country(C) :- order(_, C, _).
revenue(C, R) :- country(C), spent(C, R).
spent(C, R) :- aggregate_all(sum(A), order(_, C, A), R).
taxed(C, T) :- order(_, C, A), T is A * 2.
rich(P) :- salary(P, S), S > 100.
buyer(C) :- distinct(C, order(_, C, _)).
assembly(A) :- uses(A, _, _).
differ(X, Y) :- X \== Y.
`

// A query's warning must contain the text, and there must be none if the text is empty.
func TestSurprisingQueriesAreWarnedOf(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, surprisingRules)
	storeFacts(t, db, "order(1, us, 10). order(2, us, 20). order(3, fi, 5).")
	for goal, want := range map[string]string{
		"aggregate_all(sum(_N), needs(cart, bolt, _N), T)":                         ":- untabled needs/3",
		"aggregate(r(max(_N), avg(_N)), bolts(_N), T)":                             ":- untabled needs/3",
		"aggregate_all(sum(_W), weight(cart, _W), T)":                              ":- untabled weight/2",
		"aggregate_all(count, change(4, 2), T)":                                    ":- untabled change/2",
		"aggregate_all(count, inside(cart, bolt), T)":                              ":- untabled inside/2",
		"findall(x, stairs(4), _L), length(_L, T)":                                 ":- untabled stairs/1",
		"bagof(_N, bolts(_N), _L), foldl(plus, _L, 0, T)":                          ":- untabled needs/3",
		"all_bolts(_L), foldl([X, A, B]>>(B is A + X), _L, 0, T)":                  ":- untabled needs/3",
		"all_bolts(_L), msort(_L, _M), add_up(_M, T)":                              ":- untabled needs/3",
		"total(_N, bolts(_N), T)":                                                  ":- untabled needs/3",
		"aggregate_all(sum(_R), revenue(_, _R), T)":                                ":- table country/1",
		"findall(_C, country(_C), _L), length(_L, T)":                              ":- table country/1",
		"aggregate_all(count, assembly(_), T)":                                     ":- table assembly/1",
		"aggregate(count, order(_, C, _), T)":                                      "_V1^_V2^order(_V1,C,_V2)",
		"setof(C, order(_Id, C, _A), L)":                                           "_Id^_A^order(",
		`X \== Y, coin(X), coin(Y)`:                                                "before the goal that binds",
		"differ(X, Y), coin(X), coin(Y)":                                           "differ(X,Y) runs before",
		"spent(C, R), buyer(C)":                                                    "move it after buyer(C)",
		"order(_, _, D), D @< 2024-01-31":                                          `write "2024-01-31"`,
		"aggregate_all(count, inside(cart, _), T)":                                 "",
		"aggregate_all(sum(_S), (inside(cart, _P), salary(_P, _S)), T)":            "",
		"aggregate_all(r(max(_N), min(_N), set(_N)), bolts(_N), T)":                "",
		"aggregate_all(sum(_F), (between(1, 9, _N), fib(_N, _F)), T)":              "",
		"aggregate_all(sum(_S), (between(1, 9, _N), collatz(_N, _S)), T)":          "",
		"all_bolts(_L), sort(_L, _M), length(_M, T)":                               "",
		"all_bolts(_L), foldl(larger, _L, 0, T)":                                   "",
		"aggregate_all(sum(_T), taxed(_, _T), T)":                                  "",
		"aggregate_all(count, rich(_), T)":                                         "",
		"aggregate_all(sum(_R), (buyer(_C), spent(_C, _R)), T)":                    "",
		"aggregate(count, _V1^_V2^order(_V1, C, _V2), T)":                          "",
		`coin(X), coin(Y), X \== Y, findall(Z, coin(Z), _L), member(Z, _L)`:        "",
		`setof(_C, (coin(_C), \+ order(_, _C, _)), L), X is 100-10-5, Y = 2024-1 `: "",
	} {
		for range 2 { // The second reply comes from the caches.
			expectWarning(t, goal, resultOf(t, db, engine.Query{Goal: goal}).Warnings, want)
		}
	}
}

func expectWarning(t *testing.T, subject string, warnings []string, want string) {
	t.Helper()
	if got := strings.Join(warnings, "\n"); !strings.Contains(got, want) || len(warnings) != min(len(want), 1) {
		t.Errorf("%s\nhas the warnings %q, want %q", subject, warnings, want)
	}
}

func TestSurprisingRulesAreWarnedOfAtLoadAndInReplies(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, surprisingRules)
	for program, want := range map[string]string{
		"p(_, T) :- q(T). q(T) :- all_bolts(L), sum_list(L, T).":        "q/1 takes a total over needs/3",
		"p(_, N) :- q(N). q(N) :- aggregate_all(count, country(_), N).": ":- table country/1",
		"p(C, N) :- aggregate_all(count, order(_, C, _), N), buyer(C).": "unless C is always given",
		`p(X, Y) :- X \= Y, edge(M, X), edge(M, Y).`:                    "move it after edge(M,Y)",
		"p(a, 31/01/2024).": `write "2024-01-31"`,
		"p(X, Y) :- edge(X, Z), say(Z), p(Z, Y). say(X) :- writeln(X).":                                ":- untabled p/2",
		"p(X, at(Y)) :- edge(X, Z), p(Z, at(Y)).":                                                      ":- table p/2",
		"p(X, [X|Route]) :- edge(X, Z), p(Z, Route).":                                                  "list of the values visited",
		":- untabled p/2. p(X, [X|Route]) :- edge(X, Z), p(Z, Route).":                                 "",
		":- table p/2. p(X, Y) :- edge(X, Z), writeln(Z), p(Z, Y).":                                    "",
		`p(_, _). q(X, Seen) :- edge(X, Z), \+ memberchk(Z, Seen), q(Z, [Z|Seen]).`:                    "",
		"p(_, _). q(X, N, [X|R]) :- N > 0, edge(X, Z), M is N - 1, q(Z, M, R).":                        "",
		"p(_, _). q([A|As], X) :- order(X, A, Y), q(As, Y).":                                           "",
		`p(_, _). q(X, [Y|T], [Y|R]) :- X \= Y, q(X, T, R).`:                                           "",
		`p(X, Y) :- dif(X, Y), if_(X \= a, edge(X, Y), fail).`:                                         "",
		`:- datalog. p(X, Y) :- X \= Y, edge(M, X), edge(M, Y).`:                                       "",
		":- table c/1. c(C) :- order(_, C, _). p(_, N) :- aggregate_all(count, c(_), N).":              "",
		"p(_, N) :- aggregate_all(count, order(_, _, _), N). q(C, R) :- buyer(C), spent(C, R), R > 0.": "",
	} {
		loaded, err := db.PutProgram(t.Context(), "other", program)
		if err != nil {
			t.Fatalf("%s: %v", program, err)
		}
		expectWarning(t, program, loaded.Warnings, want)
		expectWarning(t, "a query of "+program, resultOf(t, db, engine.Query{Goal: "p(_, _)"}).Warnings, want)
	}
}

func TestFollowingAWarningGivesTheExpectedTotal(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, ":- untabled needs/3, change/2, stairs/1.\n:- table country/1.\n"+surprisingRules)
	storeFacts(t, db, "order(1, us, 10). order(2, us, 20). order(3, fi, 5).")
	for _, goal := range []string{
		"total(_N, bolts(_N), 8)", "aggregate_all(count, change(4, 2), 3)", "aggregate_all(count, stairs(4), 5)",
		"aggregate_all(sum(_R), revenue(_, _R), 35)",
	} {
		expectWarning(t, goal, expectTruth(t, db, goal, engine.True).Warnings, "")
	}
}

// The manual's programs are checked by TestDocumentedExamples.
func TestOurProgramsHaveNoSurprises(t *testing.T) {
	examples, _ := filepath.Glob("../examples/*.pl")
	workloads, _ := filepath.Glob("../bench/rules/*.pl")
	if len(examples) == 0 || len(workloads) == 0 {
		t.Fatal("no programs were found")
	}
	db := openWithProgram(t, engine.Options{}, "")
	for _, file := range append(examples, workloads...) {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		loaded, err := db.PutProgram(t.Context(), "ours", string(text))
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		for _, warning := range loaded.Warnings {
			if !strings.Contains(warning, "does not exist yet") {
				t.Errorf("%s: %s", file, warning)
			}
		}
	}
}
