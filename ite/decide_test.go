package ite_test

import (
	"testing"

	"github.com/ddbd/ddbd/internal/constraint"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/ite"
)

type decider func(h *heap.Heap, store *constraint.Store, condition value.Word) ite.Verdict

// expectVerdicts checks the verdict of each case, and that deciding changes nothing. A case
// is a condition followed by the constraints in force, separated by commas.
func expectVerdicts(t *testing.T, cases map[string]ite.Verdict, decide decider) {
	for text, want := range cases {
		read, err := syntax.ReadTerm("[" + text + "]")
		if err != nil {
			t.Fatal(err)
		}
		h := heap.New(value.NewPool(value.NoDictionary{}), meter.New(t.Context(), 1<<30, func() int64 { return 0 }))
		store := constraint.New(h, nil)
		all := h.Import(read.Term)
		goals, _ := h.Items(nil, all)
		for _, goal := range goals[1:] {
			if ok, err := store.Post(goal); !ok {
				t.Fatalf("%s: the constraints do not hold: %v", text, err)
			}
		}
		state := func() string { return syntax.Quoted(h.Term(h.List(store.Residual(all), all))) }
		before := state()
		if got := decide(h, store, goals[0]); got != want {
			t.Errorf("%s has the verdict %d, want %d", text, got, want)
		}
		if after := state(); after != before || h.HasWoken() {
			t.Errorf("deciding changed %s into %s, or left a constraint woken", before, after)
		}
	}
}

func TestReifyEq(t *testing.T) {
	expectVerdicts(t, map[string]ite.Verdict{
		"a = a":                         ite.Holds,
		"X = X":                         ite.Holds,
		"f(X, [a]) = f(X, [a])":         ite.Holds,
		"a = b":                         ite.Fails,
		"1 = 1.0":                       ite.Fails,
		"X = f(X)":                      ite.Fails,
		"f(X, X) = f(a, b)":             ite.Fails,
		"X = a, dif(X, a)":              ite.Fails,
		"X = Y, X in 1..3, Y in 4..6":   ite.Fails,
		"X = a":                         ite.Undetermined,
		"f(X, b) = f(a, Y)":             ite.Undetermined,
		"X = a, dif(f(X, Y), f(a, b))":  ite.Undetermined,
		"X = 2, X in 1..3, Y #= X + 10": ite.Undetermined,
	}, func(h *heap.Heap, store *constraint.Store, condition value.Word) ite.Verdict {
		_, sides := h.Parts(condition)
		return ite.ReifyEq(h, store, sides[0], sides[1])
	})
}

func TestReifyFD(t *testing.T) {
	expectVerdicts(t, map[string]ite.Verdict{
		"1 + 1 #= 2":        ite.Holds,
		"-7 mod 2 #> 0":     ite.Holds,
		"2 #< 2":            ite.Fails,
		"1 // 0 #= 1":       ite.Fails,
		`1 // 0 #\= 1`:      ite.Fails,
		"X #= 1":            ite.Undetermined,
		"X #< 3, X in 1..5": ite.Undetermined,
	}, func(_ *heap.Heap, store *constraint.Store, condition value.Word) ite.Verdict {
		verdict, err := ite.ReifyFD(store, condition)
		if err != nil {
			t.Error(err)
		}
		return verdict
	})
}
