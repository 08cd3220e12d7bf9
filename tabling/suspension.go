package tabling

import (
	"fmt"
	"math"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Suspension names the rest of a clause that waits for an incomplete table.
type Suspension int32

type role uint8

const (
	consumer      role = iota // runs once for each answer
	waiter                    // a negation that waits for completion
	delayedWaiter             // a negation that went on with a delayed literal
	retired                   // will not run again, and affects no truth value
)

// A suspension that is not retired is parked on its source, queued in its
// owner's component, or running; a delayed one runs while it is parked. It is an
// edge of the dependency graph.
type suspension struct {
	owner, source Table
	role          role
	order         order
	site          int32
	state, size   int32 // in Space.saved
	cursor        int32 // the answers of source that it has seen
	// While it runs it may also have seen the answers from gap up to ahead.
	gap, ahead int32
	delays     wfs.Delays
	next       Suspension // parked or queued
	nextOwned  Suspension
}

// Suspend makes the running activation wait for an incomplete table, as a
// consumer of its answers or, if negated, for NafTabled. The Runner then
// backtracks, and later gets site and state back through Resume.
func (s *Space) Suspend(source Table, negated bool, site int32, state []value.Word, delays wfs.Delays) error {
	owner := s.tasks[len(s.tasks)-1].running
	s.DependOn(source)
	if negated && s.Family(owner).NegatesLast {
		s.delayAtOnce(owner, source, delays)
		return nil
	}
	if !negated && s.Family(source).Modes != nil && s.Family(owner).Modes == nil {
		return exception.Unsound(fault.Unstratified, fmt.Sprintf(
			"%s is in a loop with the moded table %s and would keep values that are later superseded; "+
				"take it out of the loop or, if it is a predicate, give it a mode too",
			s.Family(owner).Predicate, s.Family(source).Predicate))
	}
	id := Suspension(len(s.suspensions))
	s.suspensions = grow.Append(s.suspensions, suspension{
		owner: owner, source: source, site: site, state: int32(len(s.saved)), size: int32(len(state)),
		delays: delays, nextOwned: s.tables[owner].owned,
	})
	s.saved = grow.By(s.saved, len(state))
	copy(s.saved[len(s.saved)-len(state):], state)
	if source == owner {
		s.suspensions[id].order = s.Family(source).ownOrder()
	}
	s.tables[owner].owned = id
	s.tables[owner].pending++
	s.splitCredit += splitWorkPerRecord
	switch {
	case negated:
		s.suspensions[id].role = waiter
		s.waiters = grow.Append(s.waiters, id)
		s.park(id)
	case s.Exhausted(source, 0):
		s.park(id)
	default:
		s.enqueue(id)
	}
	return nil
}

// delayAtOnce turns a final negation into a conditional answer. Waiting would gain
// nothing: no goal follows it, and nothing in the component consumes the answer.
// The owner has width 0, since only negations lead back into its component.
func (s *Space) delayAtOnce(owner, source Table, delays wfs.Delays) {
	s.counts.Delayed++
	s.tables[owner].pending++ // for good, so it completes with the whole component
	s.addEmpty(owner, s.delays.Push(delays, wfs.Negative(s.soleAtom(source))))
}

// Suspended returns what a Runner gave to Suspend, and the table that it was
// working for. The state is valid until the next Suspend.
func (s *Space) Suspended(id Suspension) (owner Table, site int32, state []value.Word) {
	c := &s.suspensions[id]
	return c.owner, c.site, s.saved[c.state:][:c.size]
}

// Feed returns the next answers for the running suspension, and an empty Batch
// when it has seen them all. A negation that holds or is delayed has one answer.
func (s *Space) Feed(id Suspension) Batch {
	c := &s.suspensions[id]
	switch {
	case c.order == plainRows:
		if rows, count, ok := s.setOf(c.source).Plain(int(c.cursor)); ok {
			c.cursor += int32(count)
			return Batch{rows, count, c.delays}
		}
		c.order = oldestFirst
		return s.Feed(id)
	case c.order == newestFirst:
		return s.feedNewest(c)
	case c.order == bestFirst:
		return s.feedBest(c)
	case c.role == consumer:
		batch, next := s.read(c.source, int(c.cursor), math.MaxInt, c.delays)
		c.cursor = int32(next)
		return batch
	}
	if c.cursor++; c.cursor > 1 {
		return Batch{}
	}
	switch truth, decided := s.NafTabled(c.source); {
	case !decided:
		s.counts.Delayed++
		return Batch{Count: 1, Delays: s.delays.Push(c.delays, wfs.Negative(s.soleAtom(c.source)))}
	case truth == wfs.True:
		return Batch{Count: 1, Delays: c.delays}
	case truth == wfs.Undefined:
		return Batch{Count: 1, Delays: c.delays.WithUndefined()}
	}
	return Batch{}
}

// Starve lets the running suspension skip the answers that it has not seen.
func (s *Space) Starve(id Suspension) {
	for s.Feed(id).Count > 0 {
		s.meter.Tick()
	}
}

func (s *Space) park(id Suspension) {
	source := &s.tables[s.suspensions[id].source]
	s.suspensions[id].next, source.parked = source.parked, id
}

// unpark empties the list of what waits for t, and passes each on.
func (s *Space) unpark(t Table, route func(Suspension)) {
	id := s.tables[t].parked
	s.tables[t].parked = 0
	for id != 0 {
		next := s.suspensions[id].next
		if !s.Complete(s.suspensions[id].owner) {
			route(id)
		}
		id = next
	}
}

func (s *Space) wakeConsumers(t Table) {
	s.unpark(t, func(id Suspension) {
		if s.suspensions[id].role == consumer {
			s.enqueue(id)
		} else {
			s.park(id)
		}
	})
}

// release resumes or retires all that waits for a table that is now complete.
func (s *Space) release(t Table) {
	s.unpark(t, func(id Suspension) {
		c := &s.suspensions[id]
		if c.role == consumer && !s.Exhausted(t, int(c.cursor)) || c.role == waiter && s.standings[t].truth != wfs.True {
			s.enqueue(id)
		} else {
			s.retire(id)
		}
	})
}

// rest puts away a suspension that has run.
func (s *Space) rest(id Suspension) {
	if s.Complete(s.suspensions[id].source) {
		s.retire(id)
	} else {
		s.park(id)
	}
}

func (s *Space) retire(id Suspension) {
	owner := s.suspensions[id].owner
	s.suspensions[id].role = retired
	if s.lessPending(owner); s.tables[owner].pending > 0 && !s.Complete(owner) {
		s.loosened = grow.Append(s.loosened, owner)
	}
}

func (s *Space) lessPending(t Table) {
	table := &s.tables[t]
	if table.pending--; table.pending == 0 && s.standings[t].state == incomplete {
		s.ripe = append(s.ripe, t)
	}
}
