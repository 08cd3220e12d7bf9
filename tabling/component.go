package tabling

import (
	"slices"
	"sort"
	"strings"
)

// component is a contiguous range of the completion stack, which holds the tables being
// evaluated. No table in it depends on an incomplete table below it, so it consists of one
// or more whole strongly connected components of the dependency graph. Components merge as
// loops are found, as in Gabow, "Path-based depth-first search for strong and biconnected
// components" (2000).
type component struct {
	first      int32      // its lowest position in Space.stack
	negations  int32      // where its suspended negations start in Space.negations
	head, tail Suspension // the queue of suspensions that are ready to run
	// maybeDisconnected is set when the component may not be strongly connected, for
	// example because early completion has removed edges. Splitting it may then help.
	maybeDisconnected bool
	// fromSplit is set if split made the component. The component below it then need not
	// depend on it.
	fromSplit bool
}

// DependOn records that the running clause needs the incomplete table t. It merges the
// component of t with every component above it. Suspend calls DependOn itself.
func (s *Space) DependOn(t Table) {
	for position := s.tables[t].position; s.top().first > position; {
		upper := *s.top()
		s.components = s.components[:len(s.components)-1]
		lower := s.top()
		lower.maybeDisconnected = lower.maybeDisconnected || upper.maybeDisconnected || upper.fromSplit || lower.fromSplit
		if upper.head != 0 {
			s.link(lower, upper.head, upper.tail)
		}
	}
}

// Loop describes, for an error message, the recursion through which the running clause's
// call to the incomplete table t depends on itself: "p/1 -> q/2 -> p/1".
func (s *Space) Loop(t Table) string {
	const maxNames = 8
	names := []string{s.Family(t).Predicate}
	for _, task := range s.tasks {
		name := s.Family(task.running).Predicate
		if task.base >= s.top().first && len(names) < maxNames && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(append(names, names[0]), " -> ")
}

// top returns the component at the top of the completion stack.
func (s *Space) top() *component { return &s.components[len(s.components)-1] }

func (s *Space) popComponent() {
	c := s.top()
	s.stack = s.stack[:c.first]
	s.negations = s.negations[:c.negations]
	s.components = s.components[:len(s.components)-1]
}

// componentOf returns the component that contains the incomplete table t.
func (s *Space) componentOf(t Table) *component {
	position := s.tables[t].position
	if s.top().first <= position {
		return s.top()
	}
	above := sort.Search(len(s.components), func(i int) bool { return s.components[i].first > position })
	return &s.components[above-1]
}

// enqueue schedules a suspension to run in the component of its owner.
func (s *Space) enqueue(id Suspension) {
	s.suspensions[id].next = 0
	s.link(s.componentOf(s.suspensions[id].owner), id, id)
}

// link appends the list of suspensions from head to tail to the queue of c.
func (s *Space) link(c *component, head, tail Suspension) {
	if c.head == 0 {
		c.head = head
	} else {
		s.suspensions[c.tail].next = head
	}
	c.tail = tail
}

// dequeue removes the first suspension from the top component's queue. It returns 0 if
// the queue is empty.
func (s *Space) dequeue() Suspension {
	c := s.top()
	id := c.head
	c.head = s.suspensions[id].next
	return id
}

// resolveStall makes progress when nothing in the top component can run. It completes
// the component if no negation is waiting. Otherwise it tries to complete a part of the
// component or to split it, and as a last resort it delays a negation. It returns the
// delayed negation, which the caller must resume, or else 0.
func (s *Space) resolveStall() Suspension {
	c := s.top()
	for len(s.negations) > int(c.negations) && !s.stillWaiting(s.negations[len(s.negations)-1]) {
		s.negations = s.negations[:len(s.negations)-1]
	}
	switch {
	case int(c.first) == len(s.stack)-1 && s.Complete(s.stack[c.first]):
		// The common case: the component is one table, which is already complete.
		s.popComponent()
	case len(s.negations) == int(c.negations):
		tables := s.stack[c.first:]
		s.complete(tables)
		// A table outside the component can be waiting for it only if both came from a split.
		for i := 0; c.fromSplit && i < len(tables); i++ {
			s.release(tables[i])
		}
		s.popComponent()
		s.trimLostEdge()
	case c.maybeDisconnected && s.completeDetached():
	case c.maybeDisconnected && s.maySplit():
		s.split()
	default:
		// The negation stays on the waiting list of the table that it negates, so that it remains
		// an edge of the dependency graph. Running it therefore counts as separate pending work
		// for its owner.
		id := s.negations[len(s.negations)-1]
		s.suspensions[id].role = delayedNegation
		s.tables[s.suspensions[id].owner].pending++
		return id
	}
	return 0
}

// stillWaiting reports whether a suspension is a negation that has been neither delayed
// nor finished, and whose owner, the table that it derives answers for, is incomplete.
func (s *Space) stillWaiting(id Suspension) bool {
	return s.suspensions[id].role == waitingNegation && !s.Complete(s.suspensions[id].owner)
}
