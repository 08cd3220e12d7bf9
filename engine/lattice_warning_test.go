package engine_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestWarningForAJoinThatIsNotIdempotent(t *testing.T) {
	const numbers, lists = "1, 2, 3", "[b, a], [c, a], [d]"
	for _, test := range []struct {
		join, values    string
		atLoad, inReply bool
	}{
		{"C is A + B", numbers, true, true},
		{"append(B, A, C)", lists, true, true},
		{"C is A * B", numbers, false, true},
		{"append(A, B, All), msort(All, C)", lists, false, true},
		{"C is max(A, B)", numbers, false, false},
		{"( A < B -> C = A ; C = B )", numbers, false, false},
		{`C is A \/ B`, numbers, false, false},
		{"append(A, B, All), sort(All, C)", lists, false, false},
		{"union(A, B, C)", lists, false, false},
	} {
		t.Run(test.join, func(t *testing.T) {
			db := configurations[0].open(t)
			defer closeOrFail(t, db)
			loaded, err := db.PutProgram(t.Context(), "main", ":- table best(_, lattice(join/3)), outer/1.\n"+
				"best(k, V) :- member(V, ["+test.values+"]).\nouter(V) :- best(k, V).\njoin(A, B, C) :- "+test.join+".")
			if err != nil {
				t.Fatal(err)
			}
			check := func(where string, warnings []string, want bool) {
				named := len(warnings) == 1 && strings.Contains(warnings[0], "best/2 joins its values with join/3")
				if want && !named || !want && len(warnings) > 0 {
					t.Errorf("%s has the warnings %q", where, warnings)
				}
			}
			check("the load", loaded.Warnings, test.atLoad)
			for _, goal := range []string{"outer(V)", "outer(V)", "best(k, V)"} {
				check(goal, resultOf(t, db, engine.Query{Goal: goal}).Warnings, test.inReply)
			}
		})
	}
}
