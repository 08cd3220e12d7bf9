package value_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// dictionary is a value.Dictionary in memory.
type dictionary struct {
	ids     map[string]uint64
	entries []string
}

func (d *dictionary) Find(entry []byte) (uint64, bool, error) {
	id, found := d.ids[string(entry)]
	return id, found, nil
}

func (d *dictionary) Entry(id uint64) ([]byte, error) {
	return []byte(d.entries[id-value.FirstID]), nil
}

func (d *dictionary) store(t *testing.T, ground term.Term) value.Word {
	encoder := value.Encoder{Resolve: func(entry []byte) (uint64, bool, error) {
		if _, found := d.ids[string(entry)]; !found {
			d.ids[string(entry)] = uint64(value.FirstID + len(d.entries))
			d.entries = append(d.entries, string(entry))
		}
		return d.Find(entry)
	}}
	w, err := encoder.Encode(ground)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

var atomics = []term.Term{
	term.Nil, term.Cons, term.Atom(""), term.Atom("a"), term.Atom("2"), term.Int(2), term.Float(2), term.Float(1e300), term.Float(-1e-300),
	term.Int(value.MinInt), term.Int(value.MinInt - 1), term.Int(value.MaxInt), term.Int(value.MaxInt + 1), term.Int(math.MinInt64),
	term.Integer(new(big.Int).Lsh(big.NewInt(1), 90)), term.Integer(new(big.Int).Lsh(big.NewInt(-1), 90)),
}

func randomTerm(r *rand.Rand, depth int) term.Term {
	if depth == 0 || r.IntN(3) == 0 {
		return atomics[r.IntN(len(atomics))]
	}
	args := make([]term.Term, 1+r.IntN(2))
	for i := range args {
		args[i] = randomTerm(r, depth-1)
	}
	return term.New([]term.Atom{"a", "f", term.Cons}[r.IntN(3)], args...)
}

func termOf(pool *value.Pool, w value.Word) term.Term {
	if w.Tag() != value.TagCompound {
		return pool.AtomicTerm(w)
	}
	f, words := pool.Parts(w)
	args := make([]term.Term, len(words))
	for i, arg := range words {
		args[i] = termOf(pool, arg)
	}
	return term.New(pool.Indicator(f).Name, args...)
}

// samples returns random terms, and a dictionary that holds the first seed of them.
func samples(t *testing.T, seed uint64) ([]term.Term, *dictionary) {
	r := rand.New(rand.NewPCG(seed, 0))
	d := &dictionary{ids: map[string]uint64{}}
	terms := make([]term.Term, 120)
	for i := range terms {
		terms[i] = randomTerm(r, 3)
		if i < int(seed) {
			d.store(t, terms[i])
		}
	}
	return terms, d
}

func TestWordsAndKeysAreEqualExactlyWhenTermsAre(t *testing.T) {
	for seed := range uint64(8) {
		terms, d := samples(t, seed)
		pool, other := value.NewPool(d), value.NewPool(d)
		other.Intern(term.New("shifts", term.Atom("the local ids")))
		key := func(p *value.Pool, ground term.Term) string {
			bytes, _ := p.AppendKey(nil, []value.Word{p.Intern(ground)}, math.MaxInt)
			return string(bytes)
		}
		for i, a := range terms {
			w := pool.Intern(a)
			if !reflect.DeepEqual(termOf(pool, w), a) || w.Open() || i < int(seed) && w != d.store(t, a) {
				t.Fatalf("%v has the word %x, which reads as %v", a, w, termOf(pool, w))
			}
			for _, b := range terms {
				if same := reflect.DeepEqual(a, b); same != (w == pool.Intern(b)) || same != (key(pool, a) == key(other, b)) {
					t.Fatalf("the words or keys of %v and %v disagree with the terms", a, b)
				}
			}
		}
	}
}

func TestParcelCarriesTermsToALaterDictionary(t *testing.T) {
	for seed := range uint64(8) {
		terms, d := samples(t, seed)
		earlier := value.NewPool(d)
		packer := earlier.NewPacker()
		words := make([]value.Word, len(terms))
		for i, ground := range terms {
			words[i] = earlier.Intern(ground)
			packer.Add(words[i])
		}
		for _, ground := range terms[len(terms)-int(seed):] {
			d.store(t, ground)
		}
		later := value.NewPool(d)
		translate := later.Unpack(packer.Parcel())
		for i, ground := range terms {
			if got := translate(words[i]); got != later.Intern(ground) {
				t.Fatalf("%v arrived as %v", ground, termOf(later, got))
			}
		}
	}
}

func TestFloatsKeepEveryBit(t *testing.T) {
	pool := value.NewPool(value.NoDictionary{})
	r := rand.New(rand.NewPCG(0, 0))
	for exponent := range uint64(0x7ff) {
		for _, rest := range []uint64{0, 1, 1<<52 - 1, 1 << 63, r.Uint64() &^ (0x7ff << 52)} {
			bits := exponent<<52 | rest
			w := pool.Float(math.Float64frombits(bits))
			if got := math.Float64bits(float64(pool.AtomicTerm(w).(term.Float))); got != bits || w.Local() != (w.Tag() == value.TagBoxed) {
				t.Fatalf("the float %x has the word %x, which reads as %x", bits, w, got)
			}
		}
	}
}

// doubled returns a term with 2^depth leaves.
func doubled(pool *value.Pool, leaf value.Word, depth int) value.Word {
	for range depth {
		leaf = pool.Compound(value.ConsFunctor, []value.Word{leaf, leaf})
	}
	return leaf
}

func TestAppendKeyGivesUpOnLargeTerms(t *testing.T) {
	pool := value.NewPool(value.NoDictionary{})
	for _, w := range []value.Word{pool.Atom(strings.Repeat("a", 600)), doubled(pool, value.Nil, 100_000)} {
		if key, ok := pool.AppendKey(nil, []value.Word{w}, 512); ok {
			t.Errorf("a large term got the key %q", key)
		}
	}
}

func TestSubsumes(t *testing.T) {
	type row = []value.Word
	pool := value.NewPool(value.NoDictionary{})
	x, y := value.Make(value.TagVar, 0), value.Make(value.TagVar, 1)
	a, b := pool.Atom("a"), pool.Atom("b")
	apply := func(name value.Word, args ...value.Word) value.Word {
		return pool.Compound(value.NewFunctor(name, len(args)), args)
	}
	for name, c := range map[string]struct {
		general, specific row
		want              bool
	}{
		"variables":              {row{x, y}, row{a, a}, true},
		"repeated variable":      {row{x, x}, row{y, y}, true},
		"repeated, but differs":  {row{x, x}, row{x, y}, false},
		"constant over variable": {row{a}, row{x}, false},
		"inside a compound":      {row{apply(a, x, b), x}, row{apply(a, y, b), y}, true},
		"differs inside":         {row{apply(a, x), x}, row{apply(a, a), b}, false},
		"other functor":          {row{apply(a, x)}, row{apply(b, x)}, false},
		"compound over variable": {row{apply(a, x)}, row{x}, false},
		"shared part differs":    {row{apply(a, x), apply(a, x)}, row{apply(a, a), apply(a, b)}, false},
		"much shared":            {row{doubled(pool, x, 200)}, row{doubled(pool, a, 200)}, true},
	} {
		if got := pool.Subsumes(c.general, c.specific); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}
