package engine_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestTotalOfASharedVariableIsWarnedOf(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	for rule, want := range map[string]int{
		"p(A, B) :- aggregate_all(min(P), e(_, P), A), aggregate_all(max(P), e(_, P), B).": 2,
		"p(N) :- e(N, P), aggregate_all(avg(P), e(_, P), A), P > A.":                       1,
		"p(N, S) :- e(N, P), aggregate_all(sum(P * Q), e(_, Q), S).":                       0,
		"p(N, S) :- aggregate_all(sum(P), e(N, P), S).":                                    0,
	} {
		result, err := db.PutProgram(t.Context(), "main", ":- datalog.\ne(a, 1).\n"+rule)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Count(strings.Join(result.Warnings, "\n"), "sees only one value"); got != want || len(result.Warnings) != want {
			t.Errorf("%s has the warnings %q, want %d", rule, result.Warnings, want)
		}
	}
}

func TestEndlessDatalogRecursionIsNamed(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 4 << 20}, ":- datalog.\nn(0).\nn(N) :- n(M), N is M + 1.")
	for _, goal := range []string{"n(X)", "n(-1)"} {
		_, err := db.Query(t.Context(), engine.Query{Goal: goal})
		if err == nil || !strings.Contains(err.Error(), "n/1 grew most. If its recursion calculates") {
			t.Errorf("%s: %v", goal, err)
		}
	}
}
