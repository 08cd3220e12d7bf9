package constraint

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// The domain of an integer variable is the integers between two bounds, except for its
// holes. A finite bound is always a member. A domain has at least two members, because
// a variable with only one left is bound to it. The functions here identify a domain by
// attr, the address of the variable's attribute.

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

// above returns the least integer at or above n that is not in a hole.
func (s *Store) above(attr int, n int64) int64 {
	for hole := s.holeAt(attr, n); !hole.isEmpty(); hole = s.holeAt(attr, n) {
		s.h.Meter.Tick()
		n = hole.high + 1
	}
	return n
}

// below returns the greatest integer at or below n that is not in a hole.
func (s *Store) below(attr int, n int64) int64 {
	for hole := s.holeAt(attr, n); !hole.isEmpty(); hole = s.holeAt(attr, n) {
		s.h.Meter.Tick()
		n = hole.low - 1
	}
	return n
}

// intervals returns a domain as a set of intervals.
func (s *Store) intervals(attr int) set {
	rest := s.bounds(attr)
	var intervals set
	s.eachHole(s.get(attr+attrHoles), rest, func(hole interval) {
		if rest.low < hole.low {
			intervals = append(intervals, interval{rest.low, hole.low - 1})
		}
		rest.low = hole.high + 1
	})
	return append(intervals, rest)
}

// extent returns an interval that contains every value that an integer or a variable
// can have.
func (s *Store) extent(w value.Word) interval {
	w = s.h.Deref(w)
	if !heap.IsVar(w) {
		n, _ := s.numberOf(w)
		return n.enclosure()
	}
	if attr := s.h.Attribute(w); attr != 0 {
		return s.bounds(attr)
	}
	return allIntegers
}

// narrow restricts an integer or a variable to an interval, and reports false if no
// value is left.
func (s *Store) narrow(w value.Word, to interval) bool {
	w = s.h.Deref(w)
	if !heap.IsVar(w) {
		return !s.extent(w).intersection(to).isEmpty()
	}
	v, attr := s.ensureAttribute(w, classInteger)
	old := s.bounds(attr)
	to = to.intersection(old)
	if to == old {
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
		s.uncountHoles(attr, interval{old.low, to.low})
	}
	if to.high != old.high {
		s.set64(attr+attrHigh, to.high)
		s.uncountHoles(attr, interval{to.high, old.high})
	}
	s.changed(v, attr, onBounds)
	return true
}

// uncountHoles updates attrMissing, the number of values in holes between the bounds, after
// a bound has moved across the interval passed.
func (s *Store) uncountHoles(attr int, passed interval) {
	var values int64
	s.eachHole(s.get(attr+attrHoles), passed, func(hole interval) { values += hole.high - hole.low + 1 })
	if values > 0 {
		s.set64(attr+attrMissing, s.get64(attr+attrMissing)-values)
	}
}

// exclude removes n from the values of an integer or a variable. It returns pending,
// and changes nothing, if n is too large for a bound or a hole to represent.
func (s *Store) exclude(w value.Word, n number) outcome {
	w = s.h.Deref(w)
	if !heap.IsVar(w) {
		return entailedIf(w != s.wordOf(n))
	}
	v, attr := s.ensureAttribute(w, classInteger)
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
	return entailed
}

// intersect restricts an integer or a variable to a set, and reports false if no value
// is left.
func (s *Store) intersect(w value.Word, allowed set) bool {
	s.h.Meter.Spend(len(allowed))
	if len(allowed) == 0 || !s.narrow(w, allowed[0].join(allowed[len(allowed)-1])) {
		return false
	}
	if len(allowed) == 1 {
		return true
	}
	w = s.h.Deref(w)
	if !heap.IsVar(w) {
		return len(allowed.intersection(set{s.extent(w)})) > 0
	}
	attr := s.h.Attribute(w)
	kept := s.intervals(attr).intersection(allowed)
	if len(kept) == 0 {
		return false
	}
	s.narrow(w, kept[0].join(kept[len(kept)-1]))
	if holes := s.intervals(attr).intersection(kept.gaps()); len(holes) > 0 {
		for _, hole := range holes {
			s.addHole(attr, hole)
		}
		s.changed(w, attr, onHoles)
	}
	return true
}

// changed logs a change to a variable's domain, and schedules the propagators that are
// interested in that kind of event.
func (s *Store) changed(v value.Word, attr, event int) {
	s.logVariable(v, attr)
	for p := range s.watchers(attr + attrDomainWatchers) {
		if s.get(p+propInterest) >= event {
			s.schedule(p)
		}
	}
}

// mayNarrowHuge counts a narrowing after which the domain of v would still be infinite or
// very wide, and reports whether to go ahead. Only a limited number are allowed in one
// operation, such as one Post or Wake. Constraints such as X #> Y and Y #> X would
// otherwise raise each other's bounds without end; instead they stay pending.
func (s *Store) mayNarrowHuge(v value.Word) bool {
	const maxNarrowings = 100
	v, attr := s.ensureAttribute(v, classInteger)
	s.logVariable(v, attr)
	narrowings := s.get(attr + attrHugeNarrowings)
	s.set(attr+attrHugeNarrowings, narrowings+1)
	return narrowings < maxNarrowings
}
