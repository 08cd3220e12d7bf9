package constraint

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// A domain is two bounds, which are members if they are finite, less its holes.
// It has at least two members: a variable with one left is bound to it.

func (s *Store) bounds(attr int) interval {
	return interval{s.get64(attr + attrLow), s.get64(attr + attrHigh)}
}

func (s *Store) hasHoles(attr int) bool { return s.get64(attr+attrMissing) != 0 }

// size returns the number of members of a domain, or infinity.
func (s *Store) size(attr int) int64 {
	bounds := s.bounds(attr)
	if !bounds.isFinite() {
		return infinity
	}
	return bounds.high - bounds.low + 1 - s.get64(attr+attrMissing)
}

func (s *Store) contains(attr int, n number) bool {
	if !n.isSmall() {
		return s.bounds(attr).has(int64(n.sign()) * infinity)
	}
	return s.bounds(attr).has(n.small) && s.holeAt(attr, n.small).isEmpty()
}

// above returns the least integer from n on that is in no hole.
func (s *Store) above(attr int, n int64) int64 {
	for hole := s.holeAt(attr, n); !hole.isEmpty(); hole = s.holeAt(attr, n) {
		s.h.Meter.Tick()
		n = hole.high + 1
	}
	return n
}

// below returns the greatest integer up to n that is in no hole.
func (s *Store) below(attr int, n int64) int64 {
	for hole := s.holeAt(attr, n); !hole.isEmpty(); hole = s.holeAt(attr, n) {
		s.h.Meter.Tick()
		n = hole.low - 1
	}
	return n
}

// pieces returns a domain as a set.
func (s *Store) pieces(attr int) set {
	rest := s.bounds(attr)
	var pieces set
	s.eachHole(s.get(attr+attrHoles), rest, func(hole interval) {
		if rest.low < hole.low {
			pieces = append(pieces, interval{rest.low, hole.low - 1})
		}
		rest.low = hole.high + 1
	})
	return append(pieces, rest)
}

// extent returns an interval around the values of an integer or a variable.
func (s *Store) extent(w value.Word) interval {
	if w = s.h.Deref(w); !heap.IsVar(w) {
		n, _ := s.numberOf(w)
		return n.enclosure()
	}
	if attr := s.h.Attribute(w); attr != 0 {
		return s.bounds(attr)
	}
	return everything
}

// narrow confines an integer or a variable to an interval.
func (s *Store) narrow(w value.Word, to interval) bool {
	if w = s.h.Deref(w); !heap.IsVar(w) {
		return !s.extent(w).meet(to).isEmpty()
	}
	v, attr := s.constrain(w, sortInteger)
	old := s.bounds(attr)
	if to = to.meet(old); to == old {
		return true
	}
	if !to.isEmpty() && s.hasHoles(attr) {
		to = interval{s.above(attr, to.low), s.below(attr, to.high)}
	}
	switch {
	case to.isEmpty():
		return false
	case to.isPoint():
		s.h.BindUnchecked(v, value.Int(to.low))
		return true
	}
	if to.low != old.low {
		s.set64(attr+attrLow, to.low)
		s.forgetHoles(attr, interval{old.low, to.low})
	}
	if to.high != old.high {
		s.set64(attr+attrHigh, to.high)
		s.forgetHoles(attr, interval{to.high, old.high})
	}
	s.changed(v, attr, onBounds)
	return true
}

// forgetHoles stops counting the holes that a bound has passed.
func (s *Store) forgetHoles(attr int, passed interval) {
	var values int64
	s.eachHole(s.get(attr+attrHoles), passed, func(hole interval) { values += hole.high - hole.low + 1 })
	if values > 0 {
		s.set64(attr+attrMissing, s.get64(attr+attrMissing)-values)
	}
}

// exclude takes n from the values of an integer or a variable. That stays
// pending for an n so large that no bound can lie beside it.
func (s *Store) exclude(w value.Word, n number) outcome {
	if w = s.h.Deref(w); !heap.IsVar(w) {
		return settledIf(w != s.wordOf(n))
	}
	v, attr := s.constrain(w, sortInteger)
	switch bounds := s.bounds(attr); {
	case !s.contains(attr, n):
	case !n.isSmall() || abs(n.small) == limit:
		return pending
	case n.small == bounds.low:
		s.narrow(v, interval{n.small + 1, infinity})
	case n.small == bounds.high:
		s.narrow(v, interval{-infinity, n.small - 1})
	default:
		s.addHole(attr, point(n.small))
		s.changed(v, attr, onHoles)
	}
	return settled
}

// intersect confines an integer or a variable to a set.
func (s *Store) intersect(w value.Word, allowed set) bool {
	s.h.Meter.Spend(len(allowed))
	if len(allowed) == 0 || !s.narrow(w, allowed[0].join(allowed[len(allowed)-1])) {
		return false
	}
	if len(allowed) == 1 {
		return true
	}
	if w = s.h.Deref(w); !heap.IsVar(w) {
		return len(allowed.meet(set{s.extent(w)})) > 0
	}
	attr := s.h.Attribute(w)
	kept := s.pieces(attr).meet(allowed)
	if len(kept) == 0 {
		return false
	}
	s.narrow(w, kept[0].join(kept[len(kept)-1]))
	if holes := s.pieces(attr).meet(kept.gaps()); len(holes) > 0 {
		for _, hole := range holes {
			s.addHole(attr, hole)
		}
		s.changed(w, attr, onHoles)
	}
	return true
}

// changed wakes the propagators that care about an event of a variable.
func (s *Store) changed(v value.Word, attr, event int) {
	s.logVariable(v, attr)
	for p := range s.watchers(attr + attrEager) {
		if s.get(p+propInterest) >= event {
			s.schedule(p)
		}
	}
}

// mayPush counts a change that would leave a variable's domain vast, and
// reports whether to make it. Constraints such as X #> Y and Y #> X would
// otherwise push each other's bounds without end; they stay pending.
func (s *Store) mayPush(v value.Word) bool {
	const budget = 100
	v, attr := s.constrain(v, sortInteger)
	s.logVariable(v, attr)
	pushes := s.get(attr + attrPushes)
	s.set(attr+attrPushes, pushes+1)
	return pushes < budget
}
