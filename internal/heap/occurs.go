package heap

import "github.com/ddbd/ddbd/internal/value"

// groundMark on a functor cell says that the occurs check found no variable
// below it, so the next check can stop there.
const groundMark value.Word = 1 << 63

// groundProof is one check's marks, with what they rest on. They are not on the
// trail, because they must outlive an Undo that leaves the term as it is: going
// through the suffixes of a list by backtracking would else be quadratic.
type groundProof struct {
	first int // in Heap.marked
	// It holds while the trail and the heap are at least this long. These never
	// fall from one proof to the next, which may have relied on its marks.
	trail, cells int
}

// occurs reports whether v is inside the compound w.
func (h *Heap) occurs(v, w value.Word) bool {
	const worthMarking = 8
	const mostMarks = 1 << 22 // shared subterms are visited more than once
	first, ground := len(h.marked), true
	low, high := w.Payload(), w.Payload() // the cells that were read
	for h.terms = append(h.terms[:0], w); len(h.terms) > 0; {
		address := h.popTerm().Payload()
		if h.cells[address]&groundMark != 0 {
			continue
		}
		if ground && len(h.marked)-first < mostMarks {
			h.marked = append(h.marked, address)
		}
		_, args := h.structParts(value.Make(value.TagStruct, address))
		h.Meter.Spend(len(args))
		low, high = min(low, address), max(high, address+len(args))
		for _, arg := range args {
			for IsVar(arg) && h.cells[arg.Payload()] != arg && h.cells[arg.Payload()].Tag() != value.TagVar {
				low, high, arg = min(low, arg.Payload()), max(high, arg.Payload()), h.cells[arg.Payload()]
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
	if ground && len(h.marked)-first >= worthMarking {
		h.proveGround(first, low, high)
	} else {
		h.marked = h.marked[:first]
	}
	return false
}

func (h *Heap) proveGround(first, low, high int) {
	proof := groundProof{first, len(h.trail), high + 1}
	// The latest changes are to other cells, as a rule. Looking costs no more than the check did.
	for range len(h.marked) - first {
		if proof.trail == 0 || low <= h.trail[proof.trail-1].address && h.trail[proof.trail-1].address <= high {
			break
		}
		proof.trail--
	}
	if n := len(h.proofs); n > 0 {
		proof.trail, proof.cells = max(proof.trail, h.proofs[n-1].trail), max(proof.cells, h.proofs[n-1].cells)
	}
	h.proofs = append(h.proofs, proof)
	for _, address := range h.marked[first:] {
		h.cells[address] |= groundMark
	}
}

// retractProofs clears the marks that rest on what an Undo is about to remove.
func (h *Heap) retractProofs(mark Mark) {
	for n := len(h.proofs); n > 0 && (h.proofs[n-1].trail > int(mark.trail) || h.proofs[n-1].cells > int(mark.cells)); n-- {
		for _, address := range h.marked[h.proofs[n-1].first:] {
			h.cells[address] &^= groundMark
		}
		h.marked, h.proofs = h.marked[:h.proofs[n-1].first], h.proofs[:n-1]
	}
}
