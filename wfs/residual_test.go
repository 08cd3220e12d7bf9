package wfs_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/wfs"
)

type rule struct {
	head      wfs.Atom
	body      []wfs.Literal
	undefined bool
}

// leastModel returns the least model of rules. A negation holds unless its atom is in
// assumed, and the permanently undefined literal holds if undefinedHolds is set.
func leastModel(rules []rule, assumed []bool, undefinedHolds bool) []bool {
	model := make([]bool, len(assumed))
	fails := func(l wfs.Literal) bool {
		if l.Negated() {
			return assumed[l.Atom()]
		}
		return !model[l.Atom()]
	}
	for changed := true; changed; {
		changed = false
		for _, r := range rules {
			if !model[r.head] && (undefinedHolds || !r.undefined) && !slices.ContainsFunc(r.body, fails) {
				model[r.head] = true
				changed = true
			}
		}
	}
	return model
}

func alternatingFixpoint(atoms int, rules []rule) []wfs.Truth {
	certain := make([]bool, atoms)
	var possible []bool
	for range atoms + 1 {
		possible = leastModel(rules, certain, true)
		certain = leastModel(rules, possible, false)
	}
	model := make([]wfs.Truth, atoms)
	for a := range model {
		if certain[a] {
			model[a] = wfs.True
		} else if possible[a] {
			model[a] = wfs.Undefined
		}
	}
	return model
}

// randomRules favours near neighbours, which makes small positive loops that
// depend on each other through negation.
func randomRules(random *rand.Rand, atoms int) []rule {
	reach := 1 + random.IntN(atoms)
	negativePercent := 10 + random.IntN(60)
	rules := make([]rule, atoms+random.IntN(2*atoms))
	for i := range rules {
		r := rule{head: wfs.Atom(i % atoms), undefined: random.IntN(20) == 0}
		if random.IntN(40) > 0 {
			r.body = make([]wfs.Literal, 1+random.IntN(1+random.IntN(3)))
		}
		for j := range r.body {
			a := wfs.Atom((int(r.head) + atoms - 1 + random.IntN(reach+1)) % atoms)
			r.body[j] = wfs.Positive(a)
			if random.IntN(100) < negativePercent {
				r.body[j] = wfs.Negative(a)
			}
		}
		rules[i] = r
	}
	random.Shuffle(len(rules), func(i, j int) { rules[i], rules[j] = rules[j], rules[i] })
	return rules[random.IntN(2):]
}

func ignoreWork(int) {}

func TestSolveAgreesWithAlternatingFixpoint(t *testing.T) {
	var residual wfs.Residual
	for seed := range uint64(60_000) {
		random := rand.New(rand.NewPCG(seed, 0))
		atoms := 1 + random.IntN(24)
		rules := randomRules(random, atoms)
		residual.Reset(atoms)
		for _, r := range rules {
			residual.AddRule(r.head, r.body, r.undefined)
		}
		if got, want := residual.Solve(ignoreWork), alternatingFixpoint(atoms, rules); !slices.Equal(got, want) {
			t.Fatalf("seed %d: %v\ngot  %v\nwant %v", seed, rules, got, want)
		}
	}
}

// largeProgram builds a program over any even number of atoms, and knows its model.
type largeProgram struct {
	name  string
	build func(r *wfs.Residual, atoms wfs.Atom)
	want  func(a, atoms wfs.Atom) wfs.Truth
}

var largePrograms = []largeProgram{
	{"negative chain", func(r *wfs.Residual, atoms wfs.Atom) {
		for a := range atoms - 1 {
			add(r, a+1, wfs.Negative(a))
		}
	}, oddAreTrue},
	{"negative cycle", func(r *wfs.Residual, atoms wfs.Atom) {
		for a := range atoms {
			add(r, a, wfs.Negative((a+1)%atoms))
		}
	}, func(_, _ wfs.Atom) wfs.Truth { return wfs.Undefined }},
	{"positive cycle", func(r *wfs.Residual, atoms wfs.Atom) {
		for a := range atoms {
			add(r, a, wfs.Positive((a+1)%atoms))
		}
	}, func(_, _ wfs.Atom) wfs.Truth { return wfs.False }},
	{"chain of unfounded sets", unfoundedChain, oddAreTrue},
	{"chain of unfounded sets in one component", func(r *wfs.Residual, atoms wfs.Atom) {
		unfoundedChain(r, atoms)
		add(r, 0, wfs.Positive(0), wfs.Positive(atoms-1))
	}, oddAreTrue},
	{"ring that loses its supports one by one", func(r *wfs.Residual, atoms wfs.Atom) {
		half := atoms / 2
		unfoundedChain(r, half)
		for a := range half {
			add(r, half+a, wfs.Positive(half+(a+1)%half))
			add(r, half+a, wfs.Negative(a|1))
		}
	}, func(a, atoms wfs.Atom) wfs.Truth {
		if a >= atoms/2 {
			return wfs.False
		}
		return oddAreTrue(a, atoms)
	}},
}

func add(r *wfs.Residual, head wfs.Atom, body ...wfs.Literal) { r.AddRule(head, body, false) }

func oddAreTrue(a, _ wfs.Atom) wfs.Truth { return wfs.Truth(a%2) * wfs.True }

// In unfoundedChain each even atom is a loop that becomes unfounded only after the one before it.
func unfoundedChain(r *wfs.Residual, atoms wfs.Atom) {
	for a := wfs.Atom(0); a < atoms; a += 2 {
		add(r, a, wfs.Positive(a))
		add(r, a+1, wfs.Negative(a))
		if a > 0 {
			add(r, a, wfs.Negative(a-1))
		}
	}
}

const million = 1_000_000

func TestLargeProgramsTakeLinearWork(t *testing.T) {
	var residual wfs.Residual
	for _, s := range largePrograms {
		t.Run(s.name, func(t *testing.T) {
			residual.Reset(million)
			s.build(&residual, million)
			total := 0
			model := residual.Solve(func(work int) {
				total += work
				if total > 30*million {
					t.Fatal("the work is not linear")
				}
			})
			if total < million/2 || residual.Bytes() < million {
				t.Errorf("only %d steps and %d bytes were reported", total, residual.Bytes())
			}
			for a, got := range model {
				if want := s.want(wfs.Atom(a), million); got != want {
					t.Fatalf("atom %d is %d, want %d", a, got, want)
				}
			}
		})
	}
}

func TestResetAfterInterruptedSolve(t *testing.T) {
	const atoms = 20_000
	var residual wfs.Residual
	for ticks := 1; ticks <= 10; ticks++ {
		residual.Reset(atoms)
		unfoundedChain(&residual, atoms)
		func() {
			defer func() {
				if recover() == nil {
					t.Fatalf("there was no tick number %d", ticks)
				}
			}()
			left := 2 * ticks
			residual.Solve(func(int) {
				left--
				if left == 0 {
					panic("interrupted")
				}
			})
		}()
		residual.Reset(2)
		unfoundedChain(&residual, 2)
		if got := residual.Solve(ignoreWork); !slices.Equal(got, []wfs.Truth{wfs.False, wfs.True}) {
			t.Fatalf("after %d ticks the next model is %v", ticks, got)
		}
	}
}

func BenchmarkMillionAtoms(b *testing.B) {
	for _, s := range largePrograms {
		b.Run(s.name, func(b *testing.B) {
			for b.Loop() {
				var residual wfs.Residual
				residual.Reset(million)
				s.build(&residual, million)
				residual.Solve(ignoreWork)
			}
		})
	}
}

func BenchmarkOneAtom(b *testing.B) {
	b.ReportAllocs()
	var residual wfs.Residual
	for b.Loop() {
		residual.Reset(1)
		add(&residual, 0, wfs.Negative(0))
		residual.Solve(ignoreWork)
	}
}
