package heap

import "github.com/ddbd/ddbd/internal/value"

// Waking records that a variable with an attribute was bound.
type Waking struct {
	Var       value.Word // dereferences to what it was bound to
	Attribute int
}

// Attribute returns the address of the attribute of an unbound, dereferenced
// variable, or 0 if it has none.
func (h *Heap) Attribute(v value.Word) int {
	if cell := h.cells[v.Payload()]; cell.Tag() == value.TagVar {
		return cell.Payload()
	}
	return 0
}

// Attach gives an attribute, an address from Alloc, to an unbound variable, in
// place of any that it has. It returns the variable that v now dereferences to.
func (h *Heap) Attach(v value.Word, attribute int) value.Word {
	attributed := value.Make(value.TagRef, h.Alloc(value.Make(value.TagVar, attribute)))
	h.Set(v.Payload(), attributed)
	return attributed
}

// HasWoken reports whether bindings wait for their constraints to be checked.
func (h *Heap) HasWoken() bool { return len(h.woken) > 0 }

// NextWoken removes and returns one of the bindings that wait.
func (h *Heap) NextWoken() Waking {
	last := h.woken[len(h.woken)-1]
	h.woken = h.woken[:len(h.woken)-1]
	return last
}
