package heap

import (
	"cmp"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Compare orders two terms by the standard order: variables, then numbers by
// value with a float before an equal integer, then atoms, then compounds by
// arity, name and arguments.
func (h *Heap) Compare(a, b value.Word) int { return h.compare(a, b, true) }

// Equal reports whether two terms are identical, as ==/2 does.
func (h *Heap) Equal(a, b value.Word) bool { return h.compare(a, b, false) == 0 }

// compare implements Compare. If needOrder is false, only whether the result is zero is
// meaningful, which saves looking up the text of atoms.
func (h *Heap) compare(a, b value.Word, needOrder bool) int {
	h.pairs = h.pairs[:0]
	for {
		a, b = h.Deref(a), h.Deref(b)
		switch {
		case a == b:
		case !needOrder && a.Tag() != value.TagStruct && b.Tag() != value.TagStruct:
			return 1
		case IsCompound(a) && IsCompound(b):
			f, as := h.Parts(a)
			g, bs := h.Parts(b)
			if f != g {
				return cmp.Or(cmp.Compare(f.Arity(), g.Arity()), h.compareLeaves(f.Name(), g.Name()))
			}
			h.pushPairs(as, bs)
		default:
			return h.compareLeaves(a, b)
		}
		if len(h.pairs) == 0 {
			return 0
		}
		a, b = h.popPair()
	}
}

// tagOrder gives the position of each kind of term in the standard order.
var tagOrder = [...]int{
	value.TagRef: 0, value.TagInt: 1, value.TagFloat: 1, value.TagBoxed: 1,
	value.TagAtom: 2, value.TagCompound: 3, value.TagStruct: 3,
}

// compareLeaves orders two words that are not both compounds.
func (h *Heap) compareLeaves(a, b value.Word) int {
	kindA, kindB := tagOrder[a.Tag()], tagOrder[b.Tag()]
	switch {
	case kindA != kindB:
		return cmp.Compare(kindA, kindB)
	case IsVar(a):
		return cmp.Compare(a, b)
	case a.Tag() == value.TagInt && b.Tag() == value.TagInt:
		return cmp.Compare(a.Int(), b.Int())
	case a.Tag() == value.TagAtom:
		return cmp.Compare(h.Pool.Text(a), h.Pool.Text(b))
	case a.Tag() == value.TagFloat && b.Tag() == value.TagFloat && a.Float() != b.Float():
		return cmp.Compare(a.Float(), b.Float())
	}
	return term.CompareNumbers(h.Pool.AtomicTerm(a), h.Pool.AtomicTerm(b))
}
