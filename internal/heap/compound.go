package heap

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// Parts returns the functor and arguments of a dereferenced compound. The
// arguments need Deref, must not be changed, and are valid until an Undo to
// before the compound was made.
func (h *Heap) Parts(w value.Word) (value.Functor, []value.Word) {
	if w.Tag() == value.TagCompound {
		return h.Pool.Parts(w)
	}
	return h.structParts(w)
}

// Functor returns the functor of a dereferenced compound.
func (h *Heap) Functor(w value.Word) value.Functor {
	if w.Tag() == value.TagStruct {
		return value.Functor(h.cells[w.Payload()] &^ groundMark)
	}
	f, _ := h.Pool.Parts(w)
	return f
}

// structParts is Parts for a TagStruct.
func (h *Heap) structParts(w value.Word) (value.Functor, []value.Word) {
	address := w.Payload()
	f := value.Functor(h.cells[address] &^ groundMark)
	return f, h.cells[address+1 : address+1+f.Arity()]
}

// Begin makes a compound whose arguments the caller fills in with Fill or
// FillVar, and returns it with the address of its first argument.
func (h *Heap) Begin(f value.Functor) (compound value.Word, firstArg int) {
	address := len(h.cells)
	if end := address + 1 + f.Arity(); end <= cap(h.cells) {
		h.cells = h.cells[:end]
	} else {
		h.cells = append(h.cells, make([]value.Word, 1+f.Arity())...)
	}
	h.cells[address] = value.Word(f)
	return value.Make(value.TagStruct, address), address + 1
}

// Fill sets an argument of a compound made by Begin.
func (h *Heap) Fill(address int, w value.Word) {
	w = h.Deref(w)
	if IsVar(w) && h.cells[w.Payload()] == bare {
		// The variable is now inside a compound, so binding it needs the occurs check.
		h.cells[w.Payload()] = w
	}
	h.cells[address] = w
}

// FillVar makes an argument a fresh variable and returns it.
func (h *Heap) FillVar(address int) value.Word {
	h.cells[address] = value.Make(value.TagRef, address)
	return h.cells[address]
}

// Struct returns f(args...).
func (h *Heap) Struct(f value.Functor, args ...value.Word) value.Word {
	h.Expect(1 + len(args))
	compound, first := h.Begin(f)
	for i, arg := range args {
		h.Fill(first+i, arg)
	}
	return compound
}

// Make returns name(args...), or the atom when there are no arguments.
func (h *Heap) Make(name string, args ...value.Word) value.Word {
	if len(args) == 0 {
		return h.Pool.Atom(name)
	}
	return h.Struct(value.NewFunctor(h.Pool.Atom(name), len(args)), args...)
}

// List returns [items... | tail].
func (h *Heap) List(items []value.Word, tail value.Word) value.Word {
	h.Expect(3 * len(items))
	for i := len(items) - 1; i >= 0; i-- {
		tail = h.Struct(value.ConsFunctor, items[i], tail)
	}
	return tail
}

// Items appends the leading elements of a list to items, dereferenced, and
// returns what follows them, which is value.Nil for a proper list.
func (h *Heap) Items(items []value.Word, list value.Word) (_ []value.Word, tail value.Word) {
	for list = h.Deref(list); IsCompound(list); {
		f, args := h.Parts(list)
		if f != value.ConsFunctor {
			break
		}
		h.Meter.Tick()
		items = append(grow.Scratch(h.Meter, items, 1), h.Deref(args[0]))
		list = h.Deref(args[1])
	}
	return items, list
}
