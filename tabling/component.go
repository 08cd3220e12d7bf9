package tabling

import (
	"slices"
	"sort"
	"strings"
)

// component is a stretch of the completion stack. No table in it depends on an
// incomplete table below it. Components merge as loops are found, as in Gabow's
// path-based search for strongly connected components.
type component struct {
	first      int32      // its lowest position on the stack
	waiters    int32      // its first in Space.waiters
	head, tail Suspension // the queue of what can run
	// loose says that it may not be strongly connected any more, since early
	// completion has removed edges.
	loose bool
	// parted says that it came from a split, so that the next one down need not depend on it.
	parted bool
}

// DependOn records that the running activation needs an incomplete table.
// Suspend does so itself.
func (s *Space) DependOn(t Table) {
	for position := s.tables[t].position; s.top().first > position; {
		upper := *s.top()
		s.components = s.components[:len(s.components)-1]
		lower := s.top()
		lower.loose = lower.loose || upper.loose || upper.parted || lower.parted
		if upper.head != 0 {
			s.link(lower, upper.head, upper.tail)
		}
	}
}

// Loop names the predicates of the loop that makes the running activation's
// call to an incomplete table wait for itself.
func (s *Space) Loop(t Table) string {
	const most = 8
	names := []string{s.Family(t).Predicate}
	for _, task := range s.tasks {
		name := s.Family(task.running).Predicate
		if task.base >= s.top().first && len(names) < most && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return strings.Join(append(names, names[0]), " -> ")
}

func (s *Space) top() *component { return &s.components[len(s.components)-1] }

func (s *Space) popComponent() {
	c := s.top()
	s.stack, s.waiters = s.stack[:c.first], s.waiters[:c.waiters]
	s.components = s.components[:len(s.components)-1]
}

func (s *Space) componentOf(t Table) *component {
	position := s.tables[t].position
	if s.top().first <= position {
		return s.top()
	}
	return &s.components[sort.Search(len(s.components), func(i int) bool { return s.components[i].first > position })-1]
}

func (s *Space) enqueue(id Suspension) {
	s.suspensions[id].next = 0
	s.link(s.componentOf(s.suspensions[id].owner), id, id)
}

func (s *Space) link(c *component, head, tail Suspension) {
	if c.head == 0 {
		c.head = head
	} else {
		s.suspensions[c.tail].next = head
	}
	c.tail = tail
}

func (s *Space) dequeue() Suspension {
	c := s.top()
	id := c.head
	c.head = s.suspensions[id].next
	return id
}

// resolveStall acts on a top component in which nothing can run. It returns the
// negation to go on with if a loop forces one to be delayed, and otherwise 0.
func (s *Space) resolveStall() Suspension {
	c := s.top()
	for len(s.waiters) > int(c.waiters) && !s.waits(s.waiters[len(s.waiters)-1]) {
		s.waiters = s.waiters[:len(s.waiters)-1]
	}
	switch {
	case int(c.first) == len(s.stack)-1 && s.Complete(s.stack[c.first]): // as most are
		s.popComponent()
	case len(s.waiters) == int(c.waiters):
		tables := s.stack[c.first:]
		s.complete(tables)
		// Only the other parts of a split component can be waiting from outside.
		for i := 0; c.parted && i < len(tables); i++ {
			s.release(tables[i])
		}
		s.popComponent()
		s.dropStaleLoosened()
	case c.loose && s.completeDetached():
	case c.loose && s.maySplit():
		s.split()
	default:
		// It stays parked as an edge to its source, so its run is counted by itself.
		id := s.waiters[len(s.waiters)-1]
		s.suspensions[id].role = delayedWaiter
		s.tables[s.suspensions[id].owner].pending++
		return id
	}
	return 0
}

func (s *Space) waits(id Suspension) bool {
	return s.suspensions[id].role == waiter && !s.Complete(s.suspensions[id].owner)
}
