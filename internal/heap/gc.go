package heap

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// minCellsBetweenCollections is the least number of cells that are allocated between
// two collections.
const minCellsBetweenCollections = 1 << 15

// ShouldCollect reports whether the Heap has grown enough since the last Collect for another
// to be worth its cost.
func (h *Heap) ShouldCollect() bool { return len(h.cells) > h.collectAt+minCellsBetweenCollections }

// PostponeCollect puts off the next collection until the Heap has doubled in size.
func (h *Heap) PostponeCollect() { h.collectAt = 2 * len(h.cells) }

// Collect frees the cells allocated since newest, the most recent Mark, that cannot be
// reached from roots or from older cells. It updates roots in place; any other word
// that refers to a cell allocated since the Mark becomes invalid. No variable may have
// an attribute. work is what it cost the caller to find the roots, and delays the next
// collection in proportion.
//
// This is a sliding mark-compact collector. It keeps the surviving cells in order,
// because variables are compared by address.
func (h *Heap) Collect(newest Mark, roots []value.Word, work int) {
	work += len(h.marked)
	h.retractProofs(Mark{})
	c := collector{heap: h, floor: newest.Top(), live: make([]uint64, (len(h.cells)-newest.Top())/64+1)}

	// An older cell can refer to a newer one only through a change that is on the trail, the
	// log that Undo uses. Trail entries for newer cells are not needed, and are dropped.
	changes := h.trail[newest.trail:newest.trail]
	for _, entry := range h.trail[newest.trail:] {
		if entry.address < c.floor {
			changes = append(changes, entry)
		}
	}
	h.trail = h.trail[:int(newest.trail)+len(changes)]
	bindings := make([]value.Word, len(changes))
	for i, entry := range changes {
		bindings[i] = h.cells[entry.address]
	}

	c.mark(roots)
	c.mark(bindings)
	c.slide()
	for i, w := range roots {
		roots[i] = c.moved(w)
	}
	for i, entry := range changes {
		h.cells[entry.address] = c.moved(bindings[i])
	}
	h.collectAt = 2*len(h.cells) - c.floor + len(changes) + work
}

// collector is the state of one Collect.
type collector struct {
	heap  *Heap
	floor int      // the address of the first cell that may be freed
	live  []uint64 // a mark bit for each cell from floor on
	below []uint32 // for each element of live, the number of bits set in the earlier ones
}

// isNew reports whether w refers to a cell in the range being collected.
func (c *collector) isNew(w value.Word) bool {
	return (w.Tag() == value.TagRef || w.Tag() == value.TagStruct) && w.Payload() >= c.floor
}

// keep marks a cell, and reports whether it was not marked before.
func (c *collector) keep(address int) bool {
	word := &c.live[(address-c.floor)/64]
	bit := uint64(1) << ((address - c.floor) % 64)
	fresh := *word&bit == 0
	*word |= bit
	return fresh
}

// mark marks the cells that can be reached from roots.
func (c *collector) mark(roots []value.Word) {
	h := c.heap
	h.terms = append(h.terms[:0], roots...)
	for len(h.terms) > 0 {
		w := h.popTerm()
		if !c.isNew(w) || !c.keep(w.Payload()) {
			continue
		}
		if IsVar(w) {
			h.terms = append(h.terms, h.cells[w.Payload()])
			continue
		}
		_, args := h.structParts(w)
		h.Meter.Spend(len(args))
		h.terms = grow.Room(h.Meter, h.terms, len(args))
		for i := len(args) - 1; i >= 0; i-- {
			if c.keep(w.Payload()+1+i) && c.isNew(args[i]) {
				h.terms = append(h.terms, args[i])
			}
		}
	}
}

// slide moves the marked cells down over the gaps, and updates the addresses in them.
func (c *collector) slide() {
	c.below = make([]uint32, len(c.live))
	count := 0
	for i, word := range c.live {
		c.below[i] = uint32(count)
		count += bits.OnesCount64(word)
	}
	h := c.heap
	to := c.floor
	for i, word := range c.live {
		for ; word != 0; word &= word - 1 {
			from := c.floor + 64*i + bits.TrailingZeros64(word)
			// A functor cell has the tag of its name, an atom, so moved leaves it unchanged.
			h.cells[to] = c.moved(h.cells[from])
			to++
		}
	}
	h.cells = h.cells[:to]
}

// moved returns w with the address that its cell has after sliding: floor plus the
// number of marked cells before it.
func (c *collector) moved(w value.Word) value.Word {
	if !c.isNew(w) {
		return w
	}
	i := w.Payload() - c.floor
	return value.Make(w.Tag(), c.floor+int(c.below[i/64])+bits.OnesCount64(c.live[i/64]&(1<<(i%64)-1)))
}
