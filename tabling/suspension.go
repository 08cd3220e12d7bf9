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

// role says what a suspension is waiting for.
type role uint8

const (
	consumer        role = iota // runs once for each answer
	waitingNegation             // a negation that waits for completion
	delayedNegation             // a negation that has continued with a delayed literal
	retired                     // will not run again, and affects no truth value
)

// suspension is the rest of a clause of the table owner, waiting for the table source.
// Until it is retired it is an edge of the dependency graph, and is in one of three
// places: parked on its source, queued in its owner's component, or running. A delayed
// negation is the exception: it runs while it is parked.
type suspension struct {
	owner, source Table
	role          role
	feedOrder     feedOrder
	site          int32 // where the Runner continues; opaque to this package
	state, size   int32 // the offset and length of the Runner's state in Space.saved
	cursor        int32 // it has seen the answers of source numbered below cursor
	// If feedOrder is newestFirst, it has also seen the answers numbered from gap up to ahead.
	gap, ahead int32
	delays     wfs.Delays
	next       Suspension // the next in the same parked list or queue
	nextOwned  Suspension // the next with the same owner
}

// Suspend makes the running clause wait for an incomplete table: for each of its answers
// or, if negated is set, for the truth value of its negation. The Runner then backtracks,
// and later gets site and state back through Resume.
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
		s.suspensions[id].feedOrder = s.Family(source).selfFeedOrder()
	}
	s.tables[owner].owned = id
	s.tables[owner].pending++
	s.splitBudget += splitWorkPerRecord
	switch {
	case negated:
		s.suspensions[id].role = waitingNegation
		s.negations = grow.Append(s.negations, id)
		s.park(id)
	case s.Exhausted(source, 0):
		s.park(id)
	default:
		s.enqueue(id)
	}
	return nil
}

// delayAtOnce turns a negation that ends a clause into a conditional answer, without
// suspending. Waiting would gain nothing: no goal follows the negation, and nothing in
// the component consumes the answer. The owner has width 0, since only negations lead
// back into its component.
func (s *Space) delayAtOnce(owner, source Table, delays wfs.Delays) {
	s.counts.Delayed++
	s.tables[owner].pending++ // never decremented, so the owner completes with the whole component
	negation := wfs.Negative(s.emptyAnswerAtom(source))
	s.addEmptyAnswer(owner, s.delays.Push(delays, negation))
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
	case c.feedOrder == oldestFirstAllTrue:
		if rows, count, ok := s.setOf(c.source).TrueRows(int(c.cursor)); ok {
			c.cursor += int32(count)
			return Batch{rows, count, c.delays}
		}
		c.feedOrder = oldestFirst
		return s.Feed(id)
	case c.feedOrder == newestFirst:
		return s.feedNewest(c)
	case c.feedOrder == bestFirst:
		return s.feedBest(c)
	case c.role == consumer:
		batch, next := s.read(c.source, int(c.cursor), math.MaxInt, c.delays)
		c.cursor = int32(next)
		return batch
	}
	// The suspension is a negation, which is fed at most once.
	c.cursor++
	if c.cursor > 1 {
		return Batch{}
	}
	switch truth, decided := s.NafTabled(c.source); {
	case !decided:
		s.counts.Delayed++
		return Batch{Count: 1, Delays: s.delays.Push(c.delays, wfs.Negative(s.emptyAnswerAtom(c.source)))}
	case truth == wfs.True:
		return Batch{Count: 1, Delays: c.delays}
	case truth == wfs.Undefined:
		return Batch{Count: 1, Delays: c.delays.WithUndefined()}
	}
	return Batch{}
}

// Starve discards the answers that the running suspension has not yet been fed.
func (s *Space) Starve(id Suspension) {
	for s.Feed(id).Count > 0 {
		s.meter.Tick()
	}
}

// park adds a suspension to the list of those waiting for its source.
func (s *Space) park(id Suspension) {
	source := &s.tables[s.suspensions[id].source]
	s.suspensions[id].next = source.parked
	source.parked = id
}

// unpark empties the list of suspensions parked on t, and calls route for each whose
// owner is still incomplete.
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

// wakeConsumers queues the consumers parked on t. Negations stay parked.
func (s *Space) wakeConsumers(t Table) {
	s.unpark(t, func(id Suspension) {
		if s.suspensions[id].role == consumer {
			s.enqueue(id)
		} else {
			s.park(id)
		}
	})
}

// release queues each suspension parked on the newly complete table t that still has
// something to do, and retires the others.
func (s *Space) release(t Table) {
	s.unpark(t, func(id Suspension) {
		c := &s.suspensions[id]
		hasAnswers := c.role == consumer && !s.Exhausted(t, int(c.cursor))
		if hasAnswers || c.role == waitingNegation && s.statuses[t].truth != wfs.True {
			s.enqueue(id)
		} else {
			s.retire(id)
		}
	})
}

// parkOrRetire parks a suspension that has just run, or retires it if its source is
// complete.
func (s *Space) parkOrRetire(id Suspension) {
	if s.Complete(s.suspensions[id].source) {
		s.retire(id)
	} else {
		s.park(id)
	}
}

// retire removes a suspension from the dependency graph and from its owner's pending
// work.
func (s *Space) retire(id Suspension) {
	owner := s.suspensions[id].owner
	s.suspensions[id].role = retired
	s.decrementPending(owner)
	if s.tables[owner].pending > 0 && !s.Complete(owner) {
		s.lostEdge = grow.Append(s.lostEdge, owner)
	}
}

// decrementPending records that one piece of a table's pending work is done. A table
// with none left becomes completable.
func (s *Space) decrementPending(t Table) {
	table := &s.tables[t]
	table.pending--
	if table.pending == 0 && s.statuses[t].state == incomplete {
		s.completable = append(s.completable, t)
	}
}
