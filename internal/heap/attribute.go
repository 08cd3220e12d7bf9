package heap

import "github.com/ddbd/ddbd/internal/value"

// Waking records that a variable with an attribute was bound. An attribute is the
// constraint store's record for the variable, so the store must check the binding.
type Waking struct {
	Var       value.Word // dereferences to the term that the variable was bound to
	Attribute int        // the address of the variable's attribute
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

// HasWoken reports whether any attributed variable has been bound and not yet taken by
// NextWoken.
func (h *Heap) HasWoken() bool { return len(h.woken) > 0 }

// NextWoken removes and returns the most recent Waking. HasWoken must be true.
func (h *Heap) NextWoken() Waking {
	last := h.woken[len(h.woken)-1]
	h.woken = h.woken[:len(h.woken)-1]
	return last
}
