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
	gen := newGenerator(scale)
	gen.packageIndex = func() (string, error) { return sampleIndex, nil }
	return gen
}

func workloadNamed(t *testing.T, name string) workload {
	t.Helper()
	chosen, err := choose([]string{name})
	work, ok := chosen.single()
	if !ok {
		t.Fatalf("%s is not one workload: %v", name, err)
	}
	return work
}

func TestDrawsAreSplitMix64(t *testing.T) {
	gen := newGenerator(1)
	got := []uint64{gen.next(), gen.next(), gen.next()}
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
		gen := newGenerator(test.scale)
		workloadNamed(t, test.name).generate(gen)
		got := map[string]int{}
		for _, r := range gen.relations {
			got[r.name] = len(slices.Collect(r.distinctRows()))
		}
		if !maps.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", test.name, got, test.want)
		}
	}
}

func TestSizesFollowTheScale(t *testing.T) {
	for scale, want := range map[float64][2]int{1e-9: {2, 2}, 0.5: {50, 50}, 1: {100, 100}, 10: {1000, 100}} {
		gen := newGenerator(scale)
		if got := [2]int{gen.scaled(100), gen.capped(100)}; got != want {
			t.Errorf("scale %g: scaled and capped are %v, want %v", scale, got, want)
		}
	}
}

func TestDebianFacts(t *testing.T) {
	gen := sampleGenerator(1)
	addDebianPackages(gen)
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
	if got := string(prologFacts(gen.relations)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestMissingPackageIndexIsPassedOn(t *testing.T) {
	gen := newGenerator(1)
	gen.packageIndex = func() (string, error) { return "", errNoPackageIndex }
	if _, err := workloadNamed(t, "packages").instantiate(gen); !errors.Is(err, errNoPackageIndex) {
		t.Errorf("got %v", err)
	}
}
