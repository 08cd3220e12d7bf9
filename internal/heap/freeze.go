package heap

import "github.com/ddbd/ddbd/internal/value"

// Freeze appends terms to row as words of h.Pool, the query's store of immutable terms, so
// they stay valid after an Undo. Variables are numbered in order of first occurrence, so
// terms that differ only in the names of their variables (variants) give equal rows. Freeze
// also returns the variables in that order, in a slice that is valid until the next Freeze.
// It ignores constraints.
func (h *Heap) Freeze(row []value.Word, terms ...value.Word) (_, vars []value.Word) {
	seen := numbering{meter: h.Meter, vars: h.numbered[:0]}
	for _, w := range terms {
		w = h.Deref(w)
		switch w.Tag() {
		case value.TagRef:
			w = value.Make(value.TagVar, seen.number(w))
		case value.TagStruct:
			w = h.freezeStruct(w, &seen)
		}
		row = append(row, w)
	}
	h.numbered = seen.vars
	return row, seen.vars
}

func (h *Heap) freezeStruct(w value.Word, seen *numbering) value.Word {
	isStruct := func(w value.Word) bool { return w.Tag() == value.TagStruct }
	leaf := func(w value.Word) value.Word {
		if IsVar(w) {
			return value.Make(value.TagVar, seen.number(w))
		}
		return w
	}
	return fold(h, w, isStruct, leaf, h.Pool.Compound)
}

// Thaw turns a word from Freeze back into a term on the Heap. vars holds the term for
// each numbered variable; Thaw extends it with fresh variables as needed.
func (h *Heap) Thaw(w value.Word, vars *[]value.Word) value.Word {
	if !w.Open() {
		return w
	}
	leaf := func(w value.Word) value.Word {
		if w.Tag() != value.TagVar {
			return w
		}
		for len(*vars) <= w.Payload() {
			*vars = append(*vars, h.NewVar())
		}
		return (*vars)[w.Payload()]
	}
	if w.Tag() == value.TagVar {
		return leaf(w)
	}
	isOpenCompound := func(w value.Word) bool { return w.Tag() == value.TagCompound && w.Open() }
	return fold(h, w, isOpenCompound, leaf, func(f value.Functor, args []value.Word) value.Word {
		return h.Struct(f, args...)
	})
}
