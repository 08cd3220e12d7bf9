package heap

import (
	"cmp"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

func newHeap(t *testing.T) *Heap {
	return New(value.NewPool(value.NoDictionary{}), meter.New(t.Context(), 1<<32, func() int64 { return 0 }))
}

// substitution is the textbook model of bindings.
type substitution map[*term.Var]term.Term

func (s substitution) apply(t term.Term) term.Term {
	switch t := t.(type) {
	case *term.Var:
		if bound, ok := s[t]; ok {
			return s.apply(bound)
		}
	case *term.Compound:
		args := make([]term.Term, len(t.Args))
		for i, arg := range t.Args {
			args[i] = s.apply(arg)
		}
		return term.New(t.Name, args...)
	}
	return t
}

func varsOf(terms ...term.Term) (vars []*term.Var) {
	for _, t := range terms {
		switch t := t.(type) {
		case *term.Var:
			vars = append(vars, t)
		case *term.Compound:
			vars = append(vars, varsOf(t.Args...)...)
		}
	}
	return vars
}

func (s substitution) unify(a, b term.Term) bool {
	a, b = s.apply(a), s.apply(b)
	if syntax.Quoted(a) == syntax.Quoted(b) {
		return true
	}
	if _, ok := b.(*term.Var); ok {
		a, b = b, a
	}
	if v, ok := a.(*term.Var); ok {
		s[v] = b
		return !slices.Contains(varsOf(b), v)
	}
	c, ok := a.(*term.Compound)
	if !ok {
		return false
	}
	args, ok := term.Match(b, c.Name, len(c.Args))
	return ok && slices.EqualFunc(c.Args, args, s.unify)
}

// variantText is the same for two terms exactly when they are variants.
func variantText(t term.Term) string {
	renaming := substitution{}
	for _, v := range varsOf(t) {
		if renaming[v] == nil {
			renaming[v] = &term.Var{Name: "V" + strconv.Itoa(len(renaming))}
		}
	}
	return syntax.Quoted(renaming.apply(t))
}

// atomics is in the standard order.
var atomics = []term.Term{
	term.Float(-1e300), term.Int(-1 << 62), term.Int(-1), term.Float(0), term.Int(0), term.Float(0.5), term.Float(1), term.Int(1),
	term.Float(1 << 60), term.Int(1 << 60), term.Int(1<<60 + 1), term.Integer(new(big.Int).Lsh(big.NewInt(1), 80)), term.Float(1e300),
	term.Nil, term.Atom("a"), term.Atom("b"),
}

// compareGround is the standard order of ground terms that are made of atomics.
func compareGround(a, b term.Term) int {
	x, xIsCompound := a.(*term.Compound)
	y, yIsCompound := b.(*term.Compound)
	switch {
	case xIsCompound && yIsCompound:
		return cmp.Or(cmp.Compare(len(x.Args), len(y.Args)), cmp.Compare(x.Name, y.Name), slices.CompareFunc(x.Args, y.Args, compareGround))
	case xIsCompound:
		return 1
	case yIsCompound:
		return -1
	}
	return cmp.Compare(slices.Index(atomics, a), slices.Index(atomics, b))
}

// termPair is the same term on the Heap and in the model.
type termPair struct {
	word value.Word
	term term.Term
}

// fixture keeps a Heap and its model in step.
type fixture struct {
	*rand.Rand
	h        *Heap
	bindings substitution
	made     []termPair // earlier terms, reused so that terms share variables and subterms
}

func newFixture(t *testing.T, seed int) *fixture {
	return &fixture{Rand: rand.New(rand.NewPCG(uint64(seed), 2)), h: newHeap(t), bindings: substitution{}}
}

// snapshot returns a function that takes the model back to its present state.
func (w *fixture) snapshot() (restore func()) {
	bindings := maps.Clone(w.bindings)
	made := len(w.made)
	return func() {
		w.bindings = maps.Clone(bindings)
		w.made = w.made[:made]
	}
}

// random makes a term in any of its representations.
func (w *fixture) random(depth int, ground bool) termPair {
	switch roll := w.IntN(8); {
	case !ground && roll < 3 && len(w.made) > 0:
		return w.made[w.IntN(len(w.made))]
	case !ground && roll < 5:
		v := termPair{w.h.NewVar(), &term.Var{Name: "X" + strconv.Itoa(len(w.made))}}
		if w.IntN(4) == 0 {
			w.h.Attach(v.word, w.h.Alloc(value.Nil))
		}
		w.made = append(w.made, v)
		return v
	case depth == 0 || ground && roll < 3:
		t := atomics[w.IntN(len(atomics))]
		return termPair{w.h.Pool.Atomic(t), t}
	}
	words := make([]value.Word, 1+w.IntN(2))
	var terms []term.Term
	for i := range words {
		arg := w.random(depth-1, ground || w.IntN(8) == 0)
		words[i] = arg.word
		terms = append(terms, arg.term)
	}
	name := []string{"f", "f", "f", "g"}[w.IntN(4)]
	compound := termPair{w.h.Make(name, words...), term.New(term.Atom(name), terms...)}
	if len(varsOf(compound.term)) == 0 && w.IntN(3) == 0 {
		compound.word = w.h.Pool.Intern(compound.term)
	}
	w.made = append(w.made, compound)
	return compound
}

// all returns a list of every term made so far, with the model's bindings applied.
func (w *fixture) all() termPair {
	words, terms := make([]value.Word, len(w.made)), make([]term.Term, len(w.made))
	for i, made := range w.made {
		words[i], terms[i] = made.word, w.bindings.apply(made.term)
	}
	return termPair{w.h.List(words, value.Nil), term.List(terms...)}
}
