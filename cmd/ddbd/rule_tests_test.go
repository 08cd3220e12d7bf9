package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEveryExampleHasRuleTestsThatPass(t *testing.T) {
	programs, _ := filepath.Glob("../../examples/*.pl")
	inFolders, _ := filepath.Glob("../../examples/*/*.dl")
	if len(programs) == 0 || len(inFolders) == 0 {
		t.Fatal("the examples were not found")
	}
	for _, program := range append(programs, inFolders...) {
		rows, _ := filepath.Glob(filepath.Join(filepath.Dir(program), "*.csv"))
		if _, warnings := ddbd(t, 0, append([]string{"test", program}, rows...)...); warnings != "" {
			t.Errorf("%s: %s", program, warnings)
		}
	}
}

var testedFiles = map[string]string{
	"grant.csv": "user,doc,until\nana,plan,2030-01-01\nben,plan,2020-01-01\nana,memo,2030-01-01\n",
	"policy.dl": ":- dynamic banned/1.\n" +
		"may(U, D) :- grant{user: U, doc: D, until: T}, today(N), T @> N, \\+ banned(U).\n" +
		"owner(zed).\nwin(a) :- \\+ win(a).\nwin(b).\n",
}

func TestRuleTestOutcomes(t *testing.T) {
	const then = "now('2025-01-01')"
	cases := []struct {
		goalAndOptions string
		failure        []string // nil for a pass
	}{
		{"may(ana, plan), [" + then + "]", nil},
		{"may(ben, plan), [now('2019-12-31T10:00:00Z')]", nil},
		{"may(ana, plan), [" + then + ", assume([banned(ana)]), truth(false)]", nil},
		{"banned(_), [truth(false)]", nil},
		{"may(ana, D), [" + then + ", assume_deleted([grant(ana, plan, '2030-01-01')]), answers(D, [memo])]", nil},
		{"grant{user: U}, [answers(U, [ben, ana, ben])]", nil},
		{"grant{user: U, doc: plan}, [answers(u(U), [u(ana), u(ben)])]", nil},
		{"banned(U), [answers(U, [])]", nil},
		{"win(a), [truth(undefined)]", nil},
		{"win(P), [answers(any, [any])]", nil},
		{"(win(P), P \\== b), [truth(undefined), answers(P, [a])]", nil},
		{"call_tv(win(P), T), [answers(P-T, [a-undefined, b-true])]", nil},
		{"X = f(Y, Y, _), [answers(X, [f(A, A, _)])]", nil},

		{"may(ben, plan), [" + then + "]", []string{"expected: true", "found:    false", "stops at '2020-01-01'@>'2025-01-01'"}},
		{"may(ana, plan), [" + then + ", truth(false)]", []string{"found:    true", "grant(ana,plan,'2030-01-01')  true, stored fact"}},
		{"win(a), []", []string{"found:    undefined", "loop through negation"}},
		{"win(a), [truth(false)]", []string{"found:    undefined"}},
		{"may(U, plan), [" + then + ", answers(U, [ben])]", []string{
			"expected: [ben]", "found:    [ana]", "unexpected: ana\n    may(ana,plan)  true", "missing: ben\n    may(ben,plan) is false",
		}},
		{"win(P), [answers(P, [b])]", []string{"[a (undefined), b]", "unexpected: a"}},
		{"win(P), [answers(P, [a, b])]", []string{"not true: a", "loop through negation"}},
		{"win(P), [answers(P, [a, b]), truth(undefined)]", []string{"not undefined: b"}},
		{"X = 1, [answers(X, [1.0, '1'])]", []string{"unexpected: 1\n", "missing: 1.0", "missing: '1'"}},
		{"(var(X), X = 1), [answers(X, [])]", []string{"var(X)  true"}},
		{"X = 1, [answers(X, [_])]", []string{"it has a variable"}},
		{"X #> 3, [answers(X, [_])]", []string{"4..sup"}},
		{"X = 1, [answers(f(X), [f(1), 1])]", []string{"does not have the form f(X)"}},
		{"between(1, 20000, X), [answers(X, [])]", []string{"and 19980 more", "unexpected: 19997 more"}},

		{"mey(ana, plan), [truth(false)]", []string{"did you mean may/2"}},
		{"grant{usr: _}, [truth(false)]", []string{"error: grant/3 has no column usr"}},
		{"(member(X, [1, 0]), 1 is 1 // X), []", []string{"error:", "zero"}},
		{"true, [truht(false)]", []string{"unknown option truht(false)"}},
		{"true, [_]", []string{"unknown option _"}},
		{"true, truth(true)", []string{"must be a list"}},
		{"true, [truth(yes)]", []string{"true, false or undefined"}},
		{"true, [truth(false), truth(true)]", []string{"given twice"}},
		{"banned(U), [truth(true), answers(U, [])]", []string{"contradicts"}},
		{"banned(U), [answers(V, [])]", []string{"V is not a variable of the goal"}},
		{"banned(_U), [answers(_U, [])]", []string{"no value for _U"}},
		{"banned(U), [answers(U, none)]", []string{"must be a list"}},
		{"true, [assume([banned(U)])]", []string{"has the variable U"}},
		{"true, [assume([grant{user: ana}])]", []string{"names columns"}},
		{"true, [assume_deleted([owner(zed)])]", []string{"cannot hide owner(zed)"}},
		{"true, [assume_deleted([grnt(a, b, c)])]", []string{"no predicate grnt/3"}},
		{"true, [now(2024-01-31)]", []string{"in quotes"}},
		{"true, [now(soon)]", []string{"must be a date"}},
	}
	var source strings.Builder
	for i, c := range cases {
		fmt.Fprintf(&source, ":- test(t%d, %s).\n", i+1, c.goalAndOptions)
	}
	inFolderWith(t, testedFiles)
	writeTests(t, "cases.pl", source.String())
	stdout, _ := ddbd(t, 1, "test", "-v", "cases.pl", "policy.dl", "grant.csv")
	reports := strings.Split(stdout, "cases.pl:")[1:]
	if len(reports) != len(cases) {
		t.Fatalf("%d reports for %d tests:\n%s", len(reports), len(cases), stdout)
	}
	for i, c := range cases {
		verdict := "FAIL"
		if c.failure == nil {
			verdict = "ok"
		}
		wantIn(t, reports[i], append(c.failure, fmt.Sprintf("%d: %s t%[1]d\n", i+1, verdict))...)
	}
}

func TestRuleTestFiles(t *testing.T) {
	const anyOrder = ":- test(any_order, (X > 1, member(X, [1, 2])), [answers(X, [2])]).\n"
	for _, c := range []struct {
		file, source string
		status       int
		output       string
	}{
		{"t.dl", anyOrder, 0, "1 passed, 0 failed"},
		{"t.pl", ":- datalog.\n" + anyOrder, 0, "1 passed, 0 failed"},
		{"t.pl", anyOrder, 1, "0 passed, 1 failed"},
		{"t.pl", ":- op(700, xfx, is_a).\ncat is_a pet.\n:- test(a, cat is_a pet, []), test(b, grant{doc: memo}, []).", 0, "2 passed"},
		{"t.pl", "% nothing", 1, "there is no test"},
		{"t.pl", ":- test(a, true).", 1, "Options is a list"},
		{"t.pl", ":- test(a, true, []).\np(.", 1, "t.pl: line 2"},
		{"t.pl", ":- test(a, true, []).\n:- test(\"a\", true, []).", 1, "t.pl:2: FAIL a\n    error: the test at t.pl:1 has the same name"},
		{"t.pl", ":- test(Name, true, []).", 1, "the name has a variable"},
		{"t.pl", ":- test(a, true, [assume([bannd(ana)])]).", 0, "t.pl:1: warning: assume has a fact of bannd/1"},
		{"t.pl", ":- test(a, true, [assume_deleted([banned(ana)])]).", 0, "banned(ana), which is not stored"},
	} {
		inFolderWith(t, testedFiles)
		writeTests(t, c.file, c.source)
		stdout, stderr := ddbd(t, c.status, "test", c.file, "policy.dl", "grant.csv", c.file)
		wantIn(t, stdout+stderr, c.output)
	}
	writeTests(t, "t.pl", ":- test(endless, (repeat, fail), [truth(false)]).")
	stdout, _ := ddbd(t, 1, "test", "t.pl", "--timeout", "10ms")
	wantIn(t, stdout, "FAIL endless", "time limit")
	ddbd(t, 2, "test")
}

func writeTests(t *testing.T, path, source string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
}
