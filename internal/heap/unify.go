package heap

import "github.com/ddbd/ddbd/internal/value"

// Unify makes two terms equal, with the occurs check. After a failure the caller
// must Undo. After a success it must have the constraint store check what has woken.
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
	a, b, h.pairs = h.pairs[n-2], h.pairs[n-1], h.pairs[:n-2]
	return a, b
}

// Bind binds an unbound variable to another term, both dereferenced. It fails
// if the variable occurs in the term.
func (h *Heap) Bind(v, w value.Word) bool {
	switch w.Tag() {
	case value.TagRef:
		if h.yields(w, v) {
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

// yields reports whether, of two variables, a should be bound to b: the one
// that carries less goes, and otherwise the younger.
func (h *Heap) yields(a, b value.Word) bool {
	if ra, rb := h.rank(a), h.rank(b); ra != rb {
		return ra < rb
	}
	return a > b
}

func (h *Heap) rank(v value.Word) int {
	switch h.cells[v.Payload()] {
	case bare:
		return 0
	case v:
		return 1
	}
	return 2
}

// occurs reports whether v is inside the compound w. It marks a large compound
// that proves ground, so that the next check stops there.
func (h *Heap) occurs(v, w value.Word) bool {
	const worthMarking = 8
	const mostMarks = 1 << 22 // shared subterms are visited more than once
	ground := true
	h.visited = h.visited[:0]
	for h.terms = append(h.terms[:0], w); len(h.terms) > 0; {
		w = h.popTerm()
		if h.cells[w.Payload()]&groundMark != 0 {
			continue
		}
		h.Meter.Tick()
		if len(h.visited) < mostMarks {
			h.visited = append(h.visited, w.Payload())
		}
		_, args := h.structParts(w)
		for _, arg := range args {
			switch arg = h.Deref(arg); {
			case arg == v:
				return true
			case IsVar(arg):
				ground = false
			case arg.Tag() == value.TagStruct:
				h.terms = append(h.terms, arg)
			}
		}
	}
	if ground && len(h.visited) >= worthMarking {
		for _, address := range h.visited {
			h.Set(address, h.cells[address]|groundMark)
		}
	}
	return false
}

func (h *Heap) popTerm() value.Word {
	w := h.terms[len(h.terms)-1]
	h.terms = h.terms[:len(h.terms)-1]
	return w
}

// Unifier reports whether two terms unify, constraints aside, and appends to
// pairs each variable that would be bound and a term that it would equal. Equal
// terms append nothing. It leaves no binding.
func (h *Heap) Unifier(pairs []value.Word, a, b value.Word) (_ []value.Word, ok bool) {
	mark, woken := h.Mark(), len(h.woken)
	if ok = h.Unify(a, b); ok {
		for _, c := range h.trail[mark.trail:] {
			if IsVar(c.old) || c.old.Tag() == value.TagVar { // the other changes are ground marks
				pairs = append(pairs, value.Make(value.TagRef, c.address), h.cells[c.address])
			}
		}
	}
	h.Undo(mark)
	h.Release(mark)
	h.woken = h.woken[:woken]
	return pairs, ok
}
