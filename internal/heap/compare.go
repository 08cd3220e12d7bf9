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

var orderOfTags = [...]int{
	value.TagRef: 0, value.TagInt: 1, value.TagFloat: 1, value.TagBoxed: 1,
	value.TagAtom: 2, value.TagCompound: 3, value.TagStruct: 3,
}

// compareLeaves orders two words that are not both compounds.
func (h *Heap) compareLeaves(a, b value.Word) int {
	switch ka, kb := orderOfTags[a.Tag()], orderOfTags[b.Tag()]; {
	case ka != kb:
		return cmp.Compare(ka, kb)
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
	x, xKind := exact(first)
	y, yKind := exact(second)
	return cmp.Or(x.Cmp(y), cmp.Compare(xKind, yKind))
}

// exact returns the value of a number and its place among equal values: -0.0,
// any other float, an integer.
func exact(number term.Term) (*big.Float, int) {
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
