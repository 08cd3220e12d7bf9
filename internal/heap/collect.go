package heap

import (
	"math/bits"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// leastGarbage is how many cells are made between two collections, at the least.
const leastGarbage = 1 << 15

// Crowded reports whether the Heap has grown enough to pay for a Collect.
func (h *Heap) Crowded() bool { return len(h.cells) > h.collectAt+leastGarbage }

// Postpone keeps the Heap from being Crowded until it has doubled.
func (h *Heap) Postpone() { h.collectAt = 2 * len(h.cells) }

// Collect frees the cells made since the newest Mark that neither roots nor older
// cells lead to, and updates roots. Any other word made since the Mark becomes
// invalid. No variable may have an attribute. work is what finding the roots has cost.
//
// The cells that stay slide down in order, since variables compare by address.
func (h *Heap) Collect(newest Mark, roots []value.Word, work int) {
	work += len(h.marked)
	h.retractProofs(Mark{})
	c := collector{Heap: h, floor: newest.Top(), live: make([]uint64, (len(h.cells)-newest.Top())/64+1)}

	// An older cell can lead to a newer one only by a change that is on the trail.
	changes := h.trail[newest.trail:newest.trail]
	for _, change := range h.trail[newest.trail:] {
		if change.address < c.floor {
			changes = append(changes, change)
		}
	}
	h.trail = h.trail[:int(newest.trail)+len(changes)]
	bindings := make([]value.Word, len(changes))
	for i, change := range changes {
		bindings[i] = h.cells[change.address]
	}

	c.mark(roots)
	c.mark(bindings)
	c.slide()
	for i, w := range roots {
		roots[i] = c.moved(w)
	}
	for i, change := range changes {
		h.cells[change.address] = c.moved(bindings[i])
	}
	h.collectAt = 2*len(h.cells) - c.floor + len(changes) + work
}

type collector struct {
	*Heap
	floor int
	live  []uint64 // a bit for each cell from floor on
	below []uint32 // for each word of live, the bits that are set before it
}

func (c *collector) isNew(w value.Word) bool {
	return (w.Tag() == value.TagRef || w.Tag() == value.TagStruct) && w.Payload() >= c.floor
}

// keep marks a cell, and reports whether it was not marked before.
func (c *collector) keep(address int) bool {
	word, bit := &c.live[(address-c.floor)/64], uint64(1)<<((address-c.floor)%64)
	fresh := *word&bit == 0
	*word |= bit
	return fresh
}

func (c *collector) mark(roots []value.Word) {
	for c.terms = append(c.terms[:0], roots...); len(c.terms) > 0; {
		w := c.popTerm()
		if !c.isNew(w) || !c.keep(w.Payload()) {
			continue
		}
		if IsVar(w) {
			c.terms = append(c.terms, c.cells[w.Payload()])
			continue
		}
		_, args := c.structParts(w)
		c.Meter.Spend(len(args))
		c.terms = grow.Room(c.Meter, c.terms, len(args))
		for i := len(args) - 1; i >= 0; i-- {
			if c.keep(w.Payload()+1+i) && c.isNew(args[i]) {
				c.terms = append(c.terms, args[i])
			}
		}
	}
}

func (c *collector) slide() {
	c.below = make([]uint32, len(c.live))
	count := 0
	for i, word := range c.live {
		c.below[i] = uint32(count)
		count += bits.OnesCount64(word)
	}
	to := c.floor
	for i, word := range c.live {
		for ; word != 0; word &= word - 1 {
			// A functor cell has the tag of its name, an atom, so it is left alone.
			c.cells[to] = c.moved(c.cells[c.floor+64*i+bits.TrailingZeros64(word)])
			to++
		}
	}
	c.cells = c.cells[:to]
}

func (c *collector) moved(w value.Word) value.Word {
	if !c.isNew(w) {
		return w
	}
	i := w.Payload() - c.floor
	return value.Make(w.Tag(), c.floor+int(c.below[i/64])+bits.OnesCount64(c.live[i/64]&(1<<(i%64)-1)))
}
