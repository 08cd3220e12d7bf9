package tabling

import "slices"

// Early completion removes edges, so a component that has stalled may hold a part
// that can complete by itself. That must happen before a negation is delayed.

// Splitting a component takes time in proportion to its size, and a bad program
// could ask for it after every step. So it gets a budget that keeps it linear.
// Without budget, negations are delayed, which gives the same truth values.
const (
	freeSplitWork      = 1 << 20
	splitWorkPerRecord = 8
	// ownSplitWork is what each leader may spend, whatever others have spent before.
	ownSplitWork = 1 << 14
)

func (s *Space) maySplit() bool {
	return s.splitCredit > 0 || s.tasks[len(s.tasks)-1].splitWork < ownSplitWork
}

func (t *task) spendOnSplits(work int) { t.splitWork = int32(min(int(t.splitWork)+work, ownSplitWork)) }

// completeDetached looks near the tables that have lost an edge for a few that
// need only each other's answers, and completes them. It spares a split for each
// small loop that comes off a large component.
func (s *Space) completeDetached() bool {
	for s.dropStaleLoosened(); len(s.loosened) > 0; s.dropStaleLoosened() {
		t := s.loosened[len(s.loosened)-1]
		if s.tables[t].position < s.top().first {
			break
		}
		s.loosened = s.loosened[:len(s.loosened)-1]
		if tables := s.detached(t); tables != nil {
			s.complete(tables)
			for _, t := range tables {
				s.release(t)
			}
			return true
		}
	}
	return false
}

func (s *Space) dropStaleLoosened() {
	for len(s.loosened) > 0 && s.standings[s.loosened[len(s.loosened)-1]].state != incomplete {
		s.loosened = s.loosened[:len(s.loosened)-1]
	}
}

// detached returns the incomplete tables that t depends on, itself included. It
// returns nil if they are many, or if one of them waits for a negation.
func (s *Space) detached(t Table) []Table {
	const mostEdges = 64
	s.reached = append(s.reached[:0], t)
	for i, edges := 0, 0; i < len(s.reached); i++ {
		for id := s.tables[s.reached[i]].owned; id != 0; id = s.suspensions[id].nextOwned {
			c := &s.suspensions[id]
			if edges++; edges > mostEdges || c.role == waiter {
				return nil
			}
			if c.role != retired && !slices.Contains(s.reached, c.source) {
				s.reached = append(s.reached, c.source)
			}
		}
	}
	return s.reached
}

// split replaces the top component by the exact components of its incomplete
// tables, with those that depend on no other on top.
func (s *Space) split() {
	first := s.top().first
	tables := slices.Clone(s.stack[first:])
	s.graph.Reset(len(tables))
	work := len(tables)
	for from, t := range tables {
		if s.Complete(t) {
			continue
		}
		for id := s.tables[t].owned; id != 0; id = s.suspensions[id].nextOwned {
			if c := &s.suspensions[id]; c.role != retired {
				// Reversed, so that a component comes before those it depends on.
				s.graph.AddEdge(s.tables[c.source].position-first, int32(from))
			}
			work++
		}
	}
	s.splitCredit -= work
	s.tasks[len(s.tasks)-1].spendOnSplits(work)
	s.meter.Spend(work)
	s.popComponent()
	for nodes := range s.graph.Components() {
		if s.Complete(tables[nodes[0]]) {
			continue
		}
		s.components = append(s.components,
			component{first: int32(len(s.stack)), waiters: int32(len(s.waiters)), parted: true})
		for _, node := range nodes {
			s.restack(tables[node])
		}
	}
}

func (s *Space) restack(t Table) {
	s.tables[t].position = int32(len(s.stack))
	s.stack = append(s.stack, t)
	for id := s.tables[t].owned; id != 0; id = s.suspensions[id].nextOwned {
		if s.suspensions[id].role == waiter {
			s.waiters = append(s.waiters, id)
		}
	}
}
