package constraint

// agenda holds the propagators that wait to run, each once, in order of arrival.
// A costly one runs only when no cheap one is left.
type agenda struct {
	cheap, costly queue
	waiting       []uint64 // set of addresses
}

type queue struct {
	items []int
	next  int
}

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
		if q = &a.costly; len(q.items) == 0 {
			return 0
		}
	}
	p := q.items[q.next]
	if q.next++; 2*q.next >= len(q.items) {
		q.items, q.next = q.items[:copy(q.items, q.items[q.next:])], 0
	}
	a.waiting[p>>6] &^= 1 << (p & 63)
	return p
}

func (a *agenda) clear() {
	for a.take() != 0 {
		continue
	}
}
