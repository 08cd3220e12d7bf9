package heap

import "github.com/ddbd/ddbd/internal/value"

// Unify makes two terms equal, with the occurs check. After a failure the caller must
// Undo. After a success the caller must let the constraint store check any bindings of
// variables that have constraints. HasWoken reports whether there are any.
func (h *Heap) Unify(a, b value.Word) bool {
	h.pairs = h.pairs[:0]
	for {
		a, b = h.Deref(a), h.Deref(b)
		switch {
		case a == b:
		case IsVar(a):
			if !h.Bind(a, b) {
				return false
			}
		case IsVar(b):
			if !h.Bind(b, a) {
				return false
			}
		case !IsCompound(a) || !IsCompound(b) || a.Tag() == value.TagCompound && b.Tag() == value.TagCompound:
			return false // distinct words of the Pool are distinct terms
		default:
			f, as := h.Parts(a)
			g, bs := h.Parts(b)
			if f != g {
				return false
			}
			h.pushPairs(as, bs)
		}
		if len(h.pairs) == 0 {
			return true
		}
		a, b = h.popPair()
	}
}

func (h *Heap) pushPairs(as, bs []value.Word) {
	h.Meter.Spend(len(as))
	for i := len(as) - 1; i >= 0; i-- {
		h.pairs = append(h.pairs, as[i], bs[i])
	}
}

func (h *Heap) popPair() (a, b value.Word) {
	n := len(h.pairs)
	a, b = h.pairs[n-2], h.pairs[n-1]
	h.pairs = h.pairs[:n-2]
	return a, b
}

// Bind binds an unbound variable to another term, both dereferenced. It fails
// if the variable occurs in the term.
func (h *Heap) Bind(v, w value.Word) bool {
	switch w.Tag() {
	case value.TagRef:
		if h.bindsFirst(w, v) {
			v, w = w, v
		}
	case value.TagStruct:
		if h.cells[v.Payload()] != bare && h.occurs(v, w) {
			return false
		}
	}
	h.BindUnchecked(v, w)
	return true
}

// BindUnchecked binds an unbound variable to a non-variable in which it cannot occur.
func (h *Heap) BindUnchecked(v, w value.Word) {
	if attribute := h.Attribute(v); attribute != 0 {
		h.woken = append(h.woken, Waking{v, attribute})
	}
	h.Set(v.Payload(), w)
}

// bindsFirst reports whether, when two variables are unified, a should be bound to b
// and not b to a. The variable with the lower bindingRank is bound, so that the other's
// state is kept. At equal rank the younger variable is bound.
func (h *Heap) bindsFirst(a, b value.Word) bool {
	if ra, rb := h.bindingRank(a), h.bindingRank(b); ra != rb {
		return ra < rb
	}
	return a > b
}

// bindingRank is 0 for a variable that no compound contains, 1 for a variable that may be
// inside a compound, and 2 for a variable with constraints.
func (h *Heap) bindingRank(v value.Word) int {
	switch h.cells[v.Payload()] {
	case bare:
		return 0
	case v:
		return 1
	}
	return 2
}

func (h *Heap) popTerm() value.Word {
	w := h.terms[len(h.terms)-1]
	h.terms = h.terms[:len(h.terms)-1]
	return w
}

// Unifier reports whether two terms unify, ignoring constraints. For each variable that
// unification would bind, it appends the variable and its value to pairs, so identical
// terms append nothing. It leaves no binding behind.
func (h *Heap) Unifier(pairs []value.Word, a, b value.Word) (_ []value.Word, ok bool) {
	mark := h.Mark()
	woken := len(h.woken)
	ok = h.Unify(a, b)
	if ok {
		for _, c := range h.trail[mark.trail:] {
			pairs = append(pairs, value.Make(value.TagRef, c.address), h.cells[c.address])
		}
	}
	h.Undo(mark)
	h.Release(mark)
	h.woken = h.woken[:woken]
	return pairs, ok
}
