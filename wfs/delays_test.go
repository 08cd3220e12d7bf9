package wfs_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/wfs"
)

func TestLiteralKeepsAtomAndSign(t *testing.T) {
	for _, a := range []wfs.Atom{0, 1, math.MaxInt32} {
		positive, negative := wfs.Positive(a), wfs.Negative(a)
		if positive.Atom() != a || negative.Atom() != a || positive.Negated() || !negative.Negated() {
			t.Errorf("atom %d has the literals %d and %d", a, positive, negative)
		}
	}
}

func TestDelaysArePersistent(t *testing.T) {
	var lists wfs.Lists
	var empty wfs.Delays
	a, b, c := wfs.Positive(0), wfs.Negative(1), wfs.Negative(2)
	tail := lists.Push(empty, a)
	for name, test := range map[string]struct {
		delays    wfs.Delays
		literals  []wfs.Literal
		undefined bool
	}{
		"empty":           {empty, nil, false},
		"only undefined":  {empty.WithUndefined(), nil, true},
		"shared tail":     {tail, []wfs.Literal{a}, false},
		"longer":          {lists.Push(tail, b), []wfs.Literal{b, a}, false},
		"undefined first": {lists.Push(tail.WithUndefined(), c), []wfs.Literal{c, a}, true},
		"undefined last":  {lists.Push(tail, c).WithUndefined(), []wfs.Literal{c, a}, true},
	} {
		d := test.delays
		literals := slices.Collect(lists.All(d))
		undefined := d == d.WithUndefined()
		if !slices.Equal(literals, test.literals) || d.Pending() != (literals != nil) || undefined != test.undefined {
			t.Errorf("%s: literals %v, pending %t, undefined %t", name, literals, d.Pending(), undefined)
		}
	}
}
