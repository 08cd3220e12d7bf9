package engine_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestErrorHintsAreValidSource(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "'Team Members'(a, '2019-05-01').")
	for goal, want := range map[string]string{
		"'Team Members'(X)":                      "did you mean 'Team Members'/2?",
		"'No Such'(X)":                           ":- dynamic 'No Such'/1.",
		"p(X) :- 'Team Members'(X, _)":           "belongs in a program",
		"null > 5":                               `null is a missing value, not a number; leave such rows out first with X \== null`,
		"'10' > 5":                               "convert it with number_string(N, Text)",
		"'N/A' > 5":                              "among numbers, leave such rows out first with number(X)",
		"'Team Members'(_, D), D > '2019-01-01'": "'2019-05-01' is text, not a number; to calculate with dates, use date_add/3",
	} {
		if _, err := db.Query(t.Context(), engine.Query{Goal: goal}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", goal, err, want)
		}
	}
	stored, err := db.PutProgram(t.Context(), "sales", "seller(X) :- 'Team Members'(X, Sales).")
	if err != nil || len(stored.Warnings) != 1 || !strings.Contains(stored.Warnings[0], "'Sales' for text") {
		t.Errorf("got %v and %v", stored.Warnings, err)
	}
}
