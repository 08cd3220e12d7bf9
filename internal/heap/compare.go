package heap

import (
	"cmp"
	"math/big"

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
	first, second := h.Pool.AtomicTerm(a), h.Pool.AtomicTerm(b)
	if x, ok := first.(term.Big); ok {
		if y, ok := second.(term.Big); ok {
			return x.Cmp(y.Int)
		}
	}
	x, xKind := exactValue(first)
	y, yKind := exactValue(second)
	return cmp.Or(x.Cmp(y), cmp.Compare(xKind, yKind))
}

// exactValue returns the exact value of a number, and a rank that orders numbers of
// equal value: 0 for a float with its sign bit set, such as -0.0, 1 for any other float
// and 2 for an integer.
func exactValue(number term.Term) (*big.Float, int) {
	switch n := number.(type) {
	case term.Int:
		return new(big.Float).SetInt64(int64(n)), 2
	case term.Big:
		return new(big.Float).SetInt(n.Int), 2
	}
	f := big.NewFloat(float64(number.(term.Float)))
	if f.Signbit() {
		return f, 0
	}
	return f, 1
}
