package ite

import (
	"github.com/ddbd/ddbd/internal/constraint"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// Verdict is what is known about a condition of if_/3 when execution reaches it.
type Verdict uint8

// The verdicts. An Undetermined condition may hold or fail, depending on later bindings.
const (
	Fails Verdict = iota
	Holds
	Undetermined
)

// ReifyEq implements reify_eq: it decides a = b under the constraints in force. It leaves
// no binding behind.
func ReifyEq(h *heap.Heap, store *constraint.Store, a, b value.Word) Verdict {
	a, b = h.Deref(a), h.Deref(b)
	if isInterned(a) && isInterned(b) {
		return verdict(a == b)
	}
	if h.Equal(a, b) {
		return Holds
	}
	mark := h.Mark()
	possible := h.Unify(a, b)
	if possible && h.HasWoken() {
		// If a constraint raises an error, the verdict is Undetermined. The then-branch
		// repeats the unification, and so raises the error.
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

// isInterned reports whether a dereferenced word is a ground term that is not on the heap.
// Two such terms are equal exactly if their words are.
func isInterned(word value.Word) bool { return !heap.IsVar(word) && word.Tag() != value.TagStruct }

// ReifyFD implements reify_fd: it decides a finite-domain comparison if both sides are
// ground. It posts no constraint.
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
