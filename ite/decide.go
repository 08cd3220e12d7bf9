package ite

import (
	"github.com/ddbd/ddbd/internal/constraint"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// Verdict is what is known of a reified condition when it is reached.
type Verdict uint8

// A condition that is Undetermined can still go either way.
const (
	Fails Verdict = iota
	Holds
	Undetermined
)

// ReifyEq is reify_eq: it decides a = b under the constraints in force, and
// leaves no binding.
func ReifyEq(h *heap.Heap, store *constraint.Store, a, b value.Word) Verdict {
	a, b = h.Deref(a), h.Deref(b)
	if settled(a) && settled(b) {
		return verdict(a == b)
	}
	if h.Equal(a, b) {
		return Holds
	}
	mark := h.Mark()
	possible := h.Unify(a, b)
	if possible && h.HasWoken() {
		// A constraint that raises an error decides nothing. The then-branch raises it again.
		consistent, err := store.Wake()
		possible = consistent || err != nil
	}
	h.Undo(mark)
	h.Release(mark)
	if possible {
		return Undetermined
	}
	return Fails
}

// settled reports whether a word is equal to no term but itself.
func settled(w value.Word) bool { return !heap.IsVar(w) && w.Tag() != value.TagStruct }

// ReifyFD is reify_fd: it decides a finite-domain comparison if both sides are
// ground, and posts nothing.
func ReifyFD(store *constraint.Store, comparison value.Word) (Verdict, error) {
	holds, decided, err := store.Decide(comparison)
	if !decided {
		return Undetermined, err
	}
	return verdict(holds), err
}

func verdict(holds bool) Verdict {
	if holds {
		return Holds
	}
	return Fails
}
