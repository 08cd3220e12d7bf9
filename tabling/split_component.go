package tabling

import "slices"

// A component is a group of tables that are to complete together. A table that has only a
// truth value completes early, at its first true answer, which removes edges from the
// dependency graph. So a component in which nothing can run may contain a part that can
// complete by itself. The functions in this file find such parts, so that negations are not
// delayed needlessly.

// Splitting a component takes time in proportion to its size, and some programs would
// need a split after every step. A budget that grows with the number of tables and
// suspensions keeps the total linear. When the budget is spent, negations are delayed
// instead, which gives the same truth values.
const (
	initialSplitBudget = 1 << 20
	splitWorkPerRecord = 8
	// leaderSplitBudget is the work that each leader, the oldest subgoal of a component, may
	// spend even when the shared budget is exhausted.
	leaderSplitBudget = 1 << 14
)

// maySplit reports whether the budget allows the top component to be split.
func (s *Space) maySplit() bool {
	return s.splitBudget > 0 || s.tasks[len(s.tasks)-1].splitWork < leaderSplitBudget
}

func (t *task) spendOnSplits(work int) {
	t.splitWork = int32(min(int(t.splitWork)+work, leaderSplitBudget))
}

// completeDetached looks for a small set of tables that depend only on each other's
// answers, starting from the tables that have lost a dependency. It completes the first
// such set and reports whether it found one. This avoids a full split each time a small
// loop detaches from a large component.
func (s *Space) completeDetached() bool {
	for s.trimLostEdge(); len(s.lostEdge) > 0; s.trimLostEdge() {
		t := s.lostEdge[len(s.lostEdge)-1]
		if s.tables[t].position < s.top().first {
			break
		}
		s.lostEdge = s.lostEdge[:len(s.lostEdge)-1]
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

// trimLostEdge pops from the end of s.lostEdge the tables that are not incomplete.
func (s *Space) trimLostEdge() {
	for len(s.lostEdge) > 0 && s.statuses[s.lostEdge[len(s.lostEdge)-1]].state != incomplete {
		s.lostEdge = s.lostEdge[:len(s.lostEdge)-1]
	}
}

// detached returns t and the incomplete tables that it depends on, directly or not. It
// returns nil if they have many dependencies, or if one of them waits for a negation.
// The result is valid until the next call.
func (s *Space) detached(t Table) []Table {
	const maxEdges = 64
	s.reached = append(s.reached[:0], t)
	edges := 0
	for i := 0; i < len(s.reached); i++ {
		for id := s.tables[s.reached[i]].owned; id != 0; id = s.suspensions[id].nextOwned {
			c := &s.suspensions[id]
			edges++
			if edges > maxEdges || c.role == waitingNegation {
				return nil
			}
			if c.role != retired && !slices.Contains(s.reached, c.source) {
				s.reached = append(s.reached, c.source)
			}
		}
	}
	return s.reached
}

// split replaces the top component by the exact strongly connected components of its
// incomplete tables. Each is pushed above the components that depend on it.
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
				// The edge is reversed, so that Components yields a component before the components
				// that it depends on.
				s.graph.AddEdge(s.tables[c.source].position-first, int32(from))
			}
			work++
		}
	}
	s.splitBudget -= work
	s.tasks[len(s.tasks)-1].spendOnSplits(work)
	s.meter.Spend(work)
	s.popComponent()
	for nodes := range s.graph.Components() {
		if s.Complete(tables[nodes[0]]) {
			continue
		}
		s.components = append(s.components,
			component{first: int32(len(s.stack)), negations: int32(len(s.negations)), fromSplit: true})
		for _, node := range nodes {
			s.restack(tables[node])
		}
	}
}

// restack pushes a table, and the negations that it waits for, onto the new top
// component.
func (s *Space) restack(t Table) {
	s.tables[t].position = int32(len(s.stack))
	s.stack = append(s.stack, t)
	for id := s.tables[t].owned; id != 0; id = s.suspensions[id].nextOwned {
		if s.suspensions[id].role == waitingNegation {
			s.negations = append(s.negations, id)
		}
	}
}
