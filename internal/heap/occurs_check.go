package heap

import "github.com/ddbd/ddbd/internal/value"

// groundMark is set in a functor cell when the occurs check has found the compound to
// be ground, so that later checks need not look inside it.
const groundMark value.Word = 1 << 63

// groundProof records the groundMarks that one occurs check set, and the state of the
// Heap that they depend on. The marks are not on the trail, the log of changes that Undo
// reverts, because they must survive an Undo that leaves the term unchanged. Otherwise,
// visiting the suffixes of a list by backtracking would take quadratic time.
type groundProof struct {
	first int // where its marks start in Heap.marked
	// The marks are valid while the trail and the heap are at least this long. Neither
	// length decreases from one proof to the next, since a later proof may have relied on
	// the marks of an earlier one.
	trail, cells int
}

// occurs reports whether the variable v is inside the compound w. If w turns out to be
// large and ground, it is marked as ground.
func (h *Heap) occurs(v, w value.Word) bool {
	const minMarks = 8
	const maxMarks = 1 << 22 // a limit is needed, as a shared subterm is listed at each visit
	first := len(h.marked)
	ground := true
	low, high := w.Payload(), w.Payload() // the range of the addresses that were read
	h.terms = append(h.terms[:0], w)
	for len(h.terms) > 0 {
		address := h.popTerm().Payload()
		if h.cells[address]&groundMark != 0 {
			continue
		}
		if ground && len(h.marked)-first < maxMarks {
			h.marked = append(h.marked, address)
		}
		_, args := h.structParts(value.Make(value.TagStruct, address))
		h.Meter.Spend(len(args))
		low, high = min(low, address), max(high, address+len(args))
		for _, arg := range args {
			// This is Deref, extended to record the addresses that it reads.
			for IsVar(arg) && h.cells[arg.Payload()] != arg && h.cells[arg.Payload()].Tag() != value.TagVar {
				low, high = min(low, arg.Payload()), max(high, arg.Payload())
				arg = h.cells[arg.Payload()]
			}
			switch {
			case arg == v:
				h.marked = h.marked[:first]
				return true
			case IsVar(arg):
				ground = false
			case arg.Tag() == value.TagStruct:
				h.terms = append(h.terms, arg)
			}
		}
	}
	if ground && len(h.marked)-first >= minMarks {
		h.proveGround(first, low, high)
	} else {
		h.marked = h.marked[:first]
	}
	return false
}

// proveGround sets the groundMark of the compounds in h.marked[first:], and records a
// groundProof for them. The check read only cells at addresses from low to high.
func (h *Heap) proveGround(first, low, high int) {
	proof := groundProof{first, len(h.trail), high + 1}
	// The latest trail entries are usually for cells outside that range, and the proof does
	// not depend on those. Skip them, doing no more work than the check itself did.
	for range len(h.marked) - first {
		if proof.trail == 0 {
			break
		}
		if address := h.trail[proof.trail-1].address; low <= address && address <= high {
			break
		}
		proof.trail--
	}
	if n := len(h.proofs); n > 0 {
		proof.trail = max(proof.trail, h.proofs[n-1].trail)
		proof.cells = max(proof.cells, h.proofs[n-1].cells)
	}
	h.proofs = append(h.proofs, proof)
	for _, address := range h.marked[first:] {
		h.cells[address] |= groundMark
	}
}

// retractProofs clears the groundMarks that depend on bindings or cells that an Undo to
// mark would remove.
func (h *Heap) retractProofs(mark Mark) {
	for n := len(h.proofs) - 1; n >= 0; n-- {
		proof := &h.proofs[n]
		if proof.trail <= int(mark.trail) && proof.cells <= int(mark.cells) {
			return
		}
		for _, address := range h.marked[proof.first:] {
			h.cells[address] &^= groundMark
		}
		h.marked = h.marked[:proof.first]
		h.proofs = h.proofs[:n]
	}
}
