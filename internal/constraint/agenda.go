package constraint

// agenda is the queue of propagators that are waiting to run, each at most once, in order
// of arrival. A propagator is the record of one posted constraint, and is identified by its
// address on the Heap. A costly propagator runs only when no cheap one is waiting.
type agenda struct {
	cheap, costly queue
	waiting       []uint64 // a bit set of the addresses of the queued propagators
}

// queue is a first-in, first-out queue whose contents are items[next:].
type queue struct {
	items []int
	next  int
}

// add queues the propagator at address p, unless it is already queued.
func (a *agenda) add(p int, costly bool) {
	if missing := p>>6 + 1 - len(a.waiting); missing > 0 {
		a.waiting = append(a.waiting, make([]uint64, missing)...)
	}
	if a.waiting[p>>6]&(1<<(p&63)) != 0 {
		return
	}
	a.waiting[p>>6] |= 1 << (p & 63)
	if costly {
		a.costly.items = append(a.costly.items, p)
	} else {
		a.cheap.items = append(a.cheap.items, p)
	}
}

// take removes and returns the next propagator, or 0.
func (a *agenda) take() int {
	q := &a.cheap
	if len(q.items) == 0 {
		q = &a.costly
	}
	if len(q.items) == 0 {
		return 0
	}
	p := q.items[q.next]
	q.next++
	if 2*q.next >= len(q.items) {
		// Half the slice is used up, so move the waiting items to its front.
		q.items = q.items[:copy(q.items, q.items[q.next:])]
		q.next = 0
	}
	a.waiting[p>>6] &^= 1 << (p & 63)
	return p
}

func (a *agenda) clear() {
	for a.take() != 0 {
		continue
	}
}
