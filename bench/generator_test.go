package main

import (
	"errors"
	"maps"
	"slices"
	"testing"
)

const sampleIndex = `Package: editor
Pre-Depends: libc (>= 2.36)
Depends: mailer | libc:any, runtime
Description: an editor
 Depends: nothing, as this line continues the description

Package: libc
Depends: libgcc

Package: libgcc
Depends: libc

Package: postfix
Provides: mailer (= 1), sendmail
`

func sampleGenerator(scale float64) *generator {
	g := newGenerator(scale)
	g.packageIndex = func() (string, error) { return sampleIndex, nil }
	return g
}

func named(t *testing.T, name string) workload {
	t.Helper()
	chosen, err := choose([]string{name})
	w, ok := chosen.single()
	if !ok {
		t.Fatalf("%s is not one workload: %v", name, err)
	}
	return w
}

func TestDrawsAreSplitMix64(t *testing.T) {
	g := newGenerator(1)
	got := []uint64{g.next(), g.next(), g.next()}
	if want := []uint64{0x910a2dec89025cc1, 0xbeeb8da1658eec67, 0xf893a2eefb32555e}; !slices.Equal(got, want) {
		t.Errorf("got %#x, want %#x", got, want)
	}
}

func TestRowCounts(t *testing.T) {
	for _, test := range []struct {
		name  string
		scale float64
		want  map[string]int
	}{
		{"closure_sparse", 1, map[string]int{"edge": 4999}},
		{"same_generation", 1, map[string]int{"parent": 3991, "sibling": 500}},
		{"win_chain", 0.01, map[string]int{"move": 2001}},
		{"win_cycle", 0.01, map[string]int{"move": 1000}},
		{"queens", 1, map[string]int{}},
	} {
		g := newGenerator(test.scale)
		named(t, test.name).generate(g)
		got := map[string]int{}
		for _, r := range g.relations {
			got[r.name] = len(slices.Collect(r.distinctRows()))
		}
		if !maps.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", test.name, got, test.want)
		}
	}
}

func TestSizesFollowTheScale(t *testing.T) {
	for scale, want := range map[float64][2]int{1e-9: {2, 2}, 0.5: {50, 50}, 1: {100, 100}, 10: {1000, 100}} {
		g := newGenerator(scale)
		if got := [2]int{g.scaled(100), g.capped(100)}; got != want {
			t.Errorf("scale %g: scaled and capped are %v, want %v", scale, got, want)
		}
	}
}

func TestDebianFacts(t *testing.T) {
	g := sampleGenerator(1)
	addDebianPackages(g)
	const want = `needs('p:editor','g:libc').
needs('p:editor','g:mailer|libc').
needs('p:editor','g:runtime').
needs('p:libc','g:libgcc').
needs('p:libgcc','g:libc').
offers('g:libc','p:libc').
offers('g:mailer|libc','p:postfix').
offers('g:mailer|libc','p:libc').
offers('g:libgcc','p:libgcc').
`
	if got := string(prologFacts(g.relations)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestMissingPackageIndexIsPassedOn(t *testing.T) {
	g := newGenerator(1)
	g.packageIndex = func() (string, error) { return "", errNoPackageIndex }
	if _, err := named(t, "packages").instantiate(g); !errors.Is(err, errNoPackageIndex) {
		t.Errorf("got %v", err)
	}
}
