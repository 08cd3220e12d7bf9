package heap

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// Record is a list of terms copied out of the Heap, so that they survive Undo. Each
// copy has its own variables, without their constraints. The zero value is empty.
type Record struct {
	roots []value.Word // one word for each term
	cells []value.Word // laid out as on the Heap, with addresses counted from 0
}

// Len returns the number of terms.
func (r *Record) Len() int { return len(r.roots) }

// Bytes returns the memory that the Record holds.
func (r *Record) Bytes() int64 { return int64(8 * (cap(r.roots) + cap(r.cells))) }

// Save appends a copy of a term to a Record.
func (h *Heap) Save(r *Record, w value.Word) {
	w = h.Deref(w)
	if w.Tag() != value.TagStruct && !IsVar(w) {
		r.roots = append(grow.Room(h.Meter, r.roots, 1), w)
		return
	}
	seen := numbering{meter: h.Meter}
	var copies []value.Word // the copy of each variable, by its number in seen
	// todo holds the addresses in r.cells whose words still refer to the Heap.
	todo := []int{len(r.cells)}
	root := len(r.cells)
	counted := cap(r.cells) // the capacity that already counts against the memory limit
	r.cells = append(grow.Room(h.Meter, r.cells, 1), w)
	for len(todo) > 0 {
		at := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		w = h.Deref(r.cells[at])
		switch w.Tag() {
		case value.TagRef:
			i := seen.number(w)
			if i == len(copies) {
				copies = append(copies, value.Make(value.TagRef, at))
			}
			w = copies[i]
		case value.TagStruct:
			f, args := h.structParts(w)
			w = value.Make(value.TagStruct, len(r.cells))
			todo = grow.Scratch(h.Meter, todo, len(args))
			for i := len(args); i > 0; i-- {
				todo = append(todo, len(r.cells)+i)
			}
			h.Meter.SpendHolding(len(args), int64(8*(cap(r.cells)-counted)))
			if cap(r.cells) == counted {
				r.cells = grow.Room(h.Meter, r.cells, 1+len(args))
			} else { // the Meter sees the growth of r only after Save returns
				r.cells = grow.Scratch(h.Meter, r.cells, 1+len(args))
			}
			r.cells = append(append(r.cells, value.Word(f)), args...)
		}
		r.cells[at] = w
	}
	r.roots = append(grow.Room(h.Meter, r.roots, 1), r.cells[root])
}

// Restore copies the terms of a Record onto the Heap and appends them to terms.
func (h *Heap) Restore(terms []value.Word, r *Record) []value.Word {
	h.Meter.SpendHolding(len(r.cells), r.Bytes())
	h.Expect(len(r.cells))
	terms = grow.Scratch(h.Meter, terms, len(r.roots))
	shift := value.Make(value.TagRef, len(h.cells))
	// A functor cell has the tag of its name, an atom, so moved leaves it unchanged.
	moved := func(w value.Word) value.Word {
		if IsVar(w) || w.Tag() == value.TagStruct {
			return w + shift
		}
		return w
	}
	for _, w := range r.cells {
		h.cells = append(h.cells, moved(w))
	}
	for _, w := range r.roots {
		terms = append(terms, moved(w))
	}
	return terms
}

// Copy returns a copy of a term with fresh variables and no constraints.
func (h *Heap) Copy(w value.Word) value.Word {
	var r Record
	h.Save(&r, w)
	return h.Restore(nil, &r)[0]
}
