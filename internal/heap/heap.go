// Package heap holds the terms that resolution builds and binds: variables and
// compounds in one array of words, with a trail to undo changes. The layout follows the
// heap and trail of Warren, "An Abstract Prolog Instruction Set" (1983), but
// unification here always includes the occurs check.
//
// A term is a value.Word. Besides the words of a value.Pool it can be a TagRef, the
// address of a variable, or a TagStruct, the address of a functor followed by its
// arguments. Compounds of the Pool are ground and mix freely with these. Nothing here
// recurses on the depth of a term.
package heap

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
)

// An unbound variable's cell is in one of three states:
//
//   - bare: no compound contains the variable, so binding it needs no occurs
//     check. That keeps accumulators and difference lists linear.
//   - a reference to itself: it may be inside a compound.
//   - a TagVar with the address of its attribute.
//
// Only the second state occurs in the argument cell of a compound.
const bare = value.Word(value.TagVar)

// registers is the number of cells, at addresses 1 and up, that are set aside
// for backtrackable state of the constraint store. They start as value.Nil.
const registers = 2

// Heap is the mutable term store of one query.
type Heap struct {
	Pool  *value.Pool
	Meter *meter.Meter

	cells []value.Word
	trail []trailEntry // the old values of changed cells, for Undo
	// trailBelow is the size of the heap at the newest Mark. Undo drops the cells from
	// there on, so only changes to lower addresses go on the trail.
	trailBelow int
	woken      []Waking // bindings that the constraint store has yet to check
	// collectAt is the size beyond which growth counts towards the next Collect.
	collectAt int

	marked []int // the addresses of the compounds that the occurs check has marked as ground
	proofs []groundProof

	pairs    []value.Word // work list of Unify and Compare
	terms    []value.Word // work list of the walks
	numbered []value.Word // variables that Freeze has numbered
}

type trailEntry struct {
	address int
	old     value.Word
}

// New returns an empty Heap. It also makes pool charge its work to m.
func New(pool *value.Pool, m *meter.Meter) *Heap {
	pool.SetMeter(m)
	h := &Heap{Pool: pool, Meter: m, cells: make([]value.Word, 1+registers, 128)}
	for i := range h.cells {
		h.cells[i] = value.Nil
	}
	return h
}

// Bytes estimates the memory that the Heap holds.
func (h *Heap) Bytes() int64 {
	return int64(8*(cap(h.cells)+cap(h.pairs)+cap(h.terms)+cap(h.marked)) + 16*cap(h.trail))
}

// Mark is a state of the Heap to return to. Marks nest.
type Mark struct{ cells, trail, outerTrailBelow uint32 }

// Top is the address of the first cell made after the Mark.
func (m Mark) Top() int { return int(m.cells) }

// Mark starts recording changes. End it with Release.
func (h *Heap) Mark() Mark {
	mark := Mark{uint32(len(h.cells)), uint32(len(h.trail)), uint32(h.trailBelow)}
	h.trailBelow = len(h.cells)
	return mark
}

// Undo restores the Heap to its state at a Mark. That Mark stays in force, and newer
// ones end.
func (h *Heap) Undo(mark Mark) {
	if len(h.proofs) > 0 {
		h.retractProofs(mark)
	}
	for i := len(h.trail) - 1; i >= int(mark.trail); i-- {
		h.cells[h.trail[i].address] = h.trail[i].old
	}
	h.trail = h.trail[:mark.trail]
	h.cells = h.cells[:mark.cells]
	h.trailBelow = int(mark.cells)
	h.woken = h.woken[:0]
}

// Release ends a Mark and all newer ones, and keeps the changes made since.
func (h *Heap) Release(mark Mark) { h.trailBelow = int(mark.outerTrailBelow) }

// Top is the address of the next cell to be made.
func (h *Heap) Top() int { return len(h.cells) }

// Cell returns the word at an address.
func (h *Heap) Cell(address int) value.Word { return h.cells[address] }

// Set changes the word at an address. An Undo to an earlier Mark reverts the change.
func (h *Heap) Set(address int, w value.Word) {
	if address < h.trailBelow {
		h.trail = append(h.trail, trailEntry{address, h.cells[address]})
	}
	h.cells[address] = w
}

// Alloc appends words that are not a term, for use with Cell and Set, and
// returns the address of the first.
func (h *Heap) Alloc(words ...value.Word) int {
	h.cells = append(grow.Room(h.Meter, h.cells, len(words)), words...)
	return len(h.cells) - len(words)
}

// Expect makes room for a number of cells that the caller is about to allocate. Without
// it the Heap would grow in small steps, each of which leaves a copy as garbage.
func (h *Heap) Expect(cells int) {
	if cells > cap(h.cells)-len(h.cells) {
		h.enlarge(cells)
	}
}

// enlarge is a separate function so that Expect is small enough to be inlined.
//
//go:noinline
func (h *Heap) enlarge(cells int) { h.cells = grow.Room(h.Meter, h.cells, cells) }

// NewVar returns a fresh variable.
func (h *Heap) NewVar() value.Word {
	h.cells = append(h.cells, bare)
	return value.Make(value.TagRef, len(h.cells)-1)
}

// Deref follows bindings. The result is a TagRef only if it is unbound.
func (h *Heap) Deref(w value.Word) value.Word {
	for w.Tag() == value.TagRef {
		next := h.cells[w.Payload()]
		if next == w || next.Tag() == value.TagVar {
			break
		}
		w = next
	}
	return w
}

// IsVar reports whether a dereferenced word is an unbound variable.
func IsVar(w value.Word) bool { return w.Tag() == value.TagRef }

// IsCompound reports whether a dereferenced word is a compound.
func IsCompound(w value.Word) bool { return w.Tag()-value.TagCompound <= 1 }

// IsNumber reports whether a dereferenced word is an integer or a float.
func IsNumber(w value.Word) bool {
	return w.Tag() == value.TagInt || w.Tag() == value.TagFloat || w.Tag() == value.TagBoxed
}
