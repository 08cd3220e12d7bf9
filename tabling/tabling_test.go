package tabling_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/tabling"
	"github.com/ddbd/ddbd/wfs"
)

func randomProgram(r *rand.Rand) program {
	p := make(program, 2+r.IntN(60))
	negations := 1 + r.IntN(4)
	for range len(p) * (2 + r.IntN(5)) / 2 {
		body := make([]literal, (7+r.IntN(22))/8)
		for i := range body {
			body[i] = literal{r.IntN(len(p)), r.IntN(5) < negations}
		}
		head := r.IntN(len(p))
		p[head] = append(p[head], body)
	}
	return p
}

// consequences returns the least model of p, taking a negation to hold unless its atom
// is in assumed.
func (p program) consequences(assumed []bool) []bool {
	derived := make([]bool, len(p))
	fails := func(l literal) bool { return l.negated && assumed[l.atom] || !l.negated && !derived[l.atom] }
	holds := func(body []literal) bool { return !slices.ContainsFunc(body, fails) }
	for grown := true; grown; {
		grown = false
		for atom, bodies := range p {
			if !derived[atom] && slices.ContainsFunc(bodies, holds) {
				derived[atom] = true
				grown = true
			}
		}
	}
	return derived
}

// model computes the well-founded model by the method of Van Gelder, "The Alternating
// Fixpoint of Logic Programs with Negation" (1989).
func (p program) model() []wfs.Truth {
	var certain, possible []bool
	for next := make([]bool, len(p)); !slices.Equal(next, certain); next = p.consequences(possible) {
		certain, possible = next, p.consequences(next)
	}
	model := make([]wfs.Truth, len(p))
	for atom := range p {
		if certain[atom] {
			model[atom] = wfs.True
		} else if possible[atom] {
			model[atom] = wfs.Undefined
		}
	}
	return model
}

// Half of the programs first meet an error, which must leave no table half filled.
func TestTablesHaveTheWellFoundedModel(t *testing.T) {
	seeds := uint64(6000)
	failures := 0
	if testing.Short() {
		seeds = 600
	}
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 0))
		p := randomProgram(random)
		r := newRunner(t, p, nil, nil)
		want := p.model()
		if seed%2 == 0 {
			r.broken = random.IntN(len(p))
		}
		for i, atom := range append(random.Perm(len(p))[:2], random.Perm(len(p))...) {
			if i == 2 {
				r.broken = -1
			}
			if got, err := r.solve(atom); errors.Is(err, errBroken) && r.broken >= 0 {
				failures++
			} else if err != nil || got != want[atom] || len(r.activations) > 0 {
				t.Fatalf("seed %d: atom %d is %v with the error %v, want %v\n%v", seed, atom, got, err, want[atom], p)
			}
		}
	}
	if failures == 0 {
		t.Error("no program met its error")
	}
}

// version is the tabling.Version of a family whose rules are told apart by a number.
type version struct {
	name  string
	rules int
}

func (v version) Name() string         { return v.name }
func (v version) Stamp() any           { return v.rules }
func (v version) Holds(stamp any) bool { return stamp == v.rules }

// askCountdown solves the game in which a player takes one from a pile, and publishes its tables.
func askCountdown(t *testing.T, view *tabling.View, v version, pile int) tabling.Counts {
	t.Helper()
	p := make(program, pile+1)
	for atom := 1; atom <= pile; atom++ {
		p[atom] = [][]literal{{{atom - 1, true}}}
	}
	r := newRunner(t, p, view, v)
	if truth, err := r.solve(pile); err != nil || (truth == wfs.True) != (pile%2 == 1) {
		t.Fatalf("a pile of %d is %v with the error %v", pile, truth, err)
	}
	counts := r.space.Counts()
	r.space.Publish()
	return counts
}

func TestCacheSharesOnlyValidTables(t *testing.T) {
	for _, pile := range []int{10, 1000} { // cached one by one, and as a bundle
		cache := tabling.NewCache(1 << 20)
		for _, step := range []struct {
			what                 string
			revision             uint64
			rules, pile, created int
		}{
			{"at first", 5, 0, pile, pile + 1},
			{"a part of it", 6, 0, pile / 2, 0},
			{"a little more", 6, 0, pile + 3, 3},
			{"on an older revision", 4, 0, pile, pile + 1},
			{"with other rules", 7, 1, pile, pile + 1},
			{"with those again", 8, 1, pile, 0},
		} {
			if got := askCountdown(t, cache.At(step.revision), version{"p", step.rules}, step.pile); got.Created != step.created {
				t.Errorf("a pile of %d, %s: evaluated %d tables, want %d", pile, step.what, got.Created, step.created)
			}
		}
	}
}

func TestCacheKeepsToItsBudget(t *testing.T) {
	const budget = 40_000
	cache := tabling.NewCache(budget)
	r := rand.New(rand.NewPCG(0, 0))
	for i := range 300 {
		v := version{name: string(rune('a' + r.IntN(3))), rules: r.IntN(2)}
		pile := r.IntN(1 << r.IntN(12))
		askCountdown(t, cache.At(uint64(i)), v, pile)
		if bytes := cache.Figures().Bytes; bytes <= 0 || bytes > budget {
			t.Fatalf("the cache holds %d bytes", bytes)
		}
	}
	if cache.Figures().Evictions == 0 {
		t.Error("nothing was evicted")
	}
}
