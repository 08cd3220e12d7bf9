package heap

import (
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// unify unifies two random terms on the Heap and in the model, and undoes a failure.
func (w *fixture) unify(t *testing.T) {
	t.Helper()
	a, b := w.random(3, false), w.random(3, false)
	identical := syntax.Quoted(w.bindings.apply(a.term)) == syntax.Quoted(w.bindings.apply(b.term))
	equal := w.h.Equal(a.word, b.word)
	order := w.h.Compare(a.word, b.word)
	if equal != identical || (order == 0) != identical || order != -w.h.Compare(b.word, a.word) {
		t.Fatalf("%s and %s: Equal gives %t and Compare %d", syntax.Quoted(a.term), syntax.Quoted(b.term), equal, order)
	}
	pairs, unifiable := w.h.Unifier(nil, a.word, b.word)

	mark := w.h.Mark()
	restore := w.snapshot()
	defer w.h.Release(mark)
	want := w.bindings.unify(a.term, b.term)
	if got := w.h.Unify(a.word, b.word); got != want || unifiable != want || want && identical != (len(pairs) == 0) {
		t.Fatalf("%s and %s: Unify gives %t, and Unifier %t with %d words",
			syntax.Quoted(a.term), syntax.Quoted(b.term), got, unifiable, len(pairs))
	}
	if !want {
		w.h.Undo(mark)
		restore()
	}
	for pair := range slices.Chunk(pairs, 2) {
		if !w.h.Equal(pair[0], pair[1]) {
			t.Fatal("Unifier gave a pair that Unify does not make equal")
		}
	}
}

func (w *fixture) expect(t *testing.T, what string, got value.Word, want term.Term) {
	t.Helper()
	if got, want := variantText(w.h.Term(got)), variantText(want); got != want {
		t.Fatalf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func TestUnifyAndUndoAgainstAModel(t *testing.T) {
	type choice struct {
		mark    Mark
		restore func()
	}
	for seed := range 1500 {
		w := newFixture(t, seed)
		var choices []choice
		for range 20 {
			switch roll := w.IntN(10); {
			case roll < 2:
				choices = append(choices, choice{w.h.Mark(), w.snapshot()})
			case roll < 4 && len(choices) > 0:
				choices = choices[:1+w.IntN(len(choices))]
				w.h.Undo(choices[len(choices)-1].mark)
				choices[len(choices)-1].restore()
			case roll < 5 && len(choices) > 0:
				cut := w.IntN(len(choices))
				w.h.Release(choices[cut].mark)
				choices = choices[:cut]
			default:
				w.unify(t)
			}
		}
		all := w.all()
		w.expect(t, "bindings", all.word, all.term)
	}
}

func TestCopiesAreVariantsWithVariablesOfTheirOwn(t *testing.T) {
	for seed := range 500 {
		w := newFixture(t, seed)
		for range 1 + seed%12 {
			w.unify(t)
		}
		all := w.all()
		row, vars := w.h.Freeze(nil, all.word)
		if want := w.h.Vars(nil, all.word); !slices.Equal(vars, want) || w.h.Ground(all.word) != (len(varsOf(all.term)) == 0) {
			t.Fatalf("Freeze numbers %v, and Vars finds %v", vars, want)
		}
		if original := slices.Clone(vars); !w.h.Equal(w.h.Thaw(row[0], &original), all.word) {
			t.Fatal("thawing with the original variables gives another term")
		}

		var record Record
		mark := w.h.Mark()
		w.h.Save(&record, w.h.NewVar())
		w.h.Save(&record, all.word)
		w.h.Undo(mark)
		for what, copied := range map[string]value.Word{
			"Thaw": w.h.Thaw(row[0], new([]value.Word)), "Restore": w.h.Restore(nil, &record)[1],
			"Copy": w.h.Copy(all.word), "Import": w.h.Import(all.term),
		} {
			w.expect(t, what, copied, all.term)
			if again, _ := w.h.Freeze(nil, copied); again[0] != row[0] {
				t.Fatalf("%s gives a variant that freezes to another word", what)
			}
			for _, v := range w.h.Vars(nil, copied) {
				if w.h.Attribute(v) != 0 || w.h.Unify(v, copied) {
					t.Fatalf("%s keeps an attribute, or escapes the occurs check", what)
				}
				w.h.Unify(v, value.Nil)
			}
			w.expect(t, "the original after "+what, all.word, all.term)
		}
	}
}

func TestCompareIsTheStandardOrder(t *testing.T) {
	w := newFixture(t, 1)
	for range 20_000 {
		a, b := w.random(2, true), w.random(2, true)
		if got := w.h.Compare(a.word, b.word); got != compareGround(a.term, b.term) || w.h.Compare(w.h.NewVar(), a.word) >= 0 {
			t.Fatalf("%s against %s gives %d", syntax.Quoted(a.term), syntax.Quoted(b.term), got)
		}
	}
}

func TestBindingAnAttributedVariableWakesIt(t *testing.T) {
	h := newHeap(t)
	attribute := h.Alloc(value.Nil)
	x, ordinary := h.NewVar(), h.NewVar()
	h.Attach(x, attribute)
	h.Unify(x, ordinary)
	if h.HasWoken() || h.Attribute(h.Deref(ordinary)) != attribute {
		t.Fatal("an ordinary variable must take on the attribute, and wake nothing")
	}
	h.Unifier(nil, x, value.Nil)
	if h.HasWoken() {
		t.Fatal("Unifier woke a variable")
	}
	mark := h.Mark()
	h.Unify(ordinary, value.Nil)
	if waking := h.NextWoken(); waking.Attribute != attribute || h.Deref(waking.Var) != value.Nil || h.HasWoken() {
		t.Fatalf("got %+v", waking)
	}
	h.Undo(mark)
	h.Unify(x, value.Nil)
	h.Undo(mark)
	if h.HasWoken() || h.Attribute(h.Deref(x)) != attribute {
		t.Fatal("Undo must restore the attribute and drop what has woken")
	}
}

func TestUndoForgetsThatATermWasGround(t *testing.T) {
	h := newHeap(t)
	x, y := h.NewVar(), h.NewVar()
	list := h.List(slices.Repeat([]value.Word{value.Int(1)}, 100), x)
	h.Make("f", y)
	mark := h.Mark()
	if !h.Unify(x, value.Nil) || !h.Unify(y, list) || !h.Ground(list) {
		t.Fatal("the list is not ground")
	}
	h.Undo(mark)
	if h.Ground(list) || h.Unify(x, list) {
		t.Fatal("the list still counts as ground")
	}
}

func TestTermsAMillionDeep(t *testing.T) {
	h := newHeap(t)
	x := h.NewVar()
	deep := x
	f := value.NewFunctor(h.Pool.Atom("f"), 2)
	for range 1_000_000 {
		deep = h.Struct(f, deep, value.Nil)
	}
	if h.Ground(deep) || h.Unify(x, deep) {
		t.Fatal("the variable at the bottom was missed")
	}
	row, _ := h.Freeze(nil, deep)
	for what, copied := range map[string]value.Word{
		"Copy": h.Copy(deep), "Thaw": h.Thaw(row[0], new([]value.Word)), "Import": h.Import(h.Term(deep)),
	} {
		if h.Compare(deep, copied) == 0 || !h.Unify(deep, copied) || !h.Equal(deep, copied) {
			t.Errorf("%s does not give a variant", what)
		}
	}
}
