package constraint

import (
	"iter"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// The store's records are runs of Heap cells, and the constants in this file are the
// offsets of their fields. A cell holds an untagged integer unless it is said to hold a
// term. A record is identified by its address, and the address 0 ends a list.

// The fields of a variable's attribute, which is the record of its constraints. Its
// watchers are the propagators that wait for it to change.
const (
	attrClass          = iota // the variable's class
	attrWatchers              // the list of all its propagators, which binding it wakes
	attrDomainWatchers        // the list of the propagators that a change of its domain may also wake
	attrDegree                // the number of watchers ever added
	attrLogged                // the address of its entry in the change log
	attrHugeNarrowings        // how often the running operation has tried to narrow its huge domain
	attrLow                   // the lower bound of its domain
	attrHigh                  // the upper bound of its domain
	attrHoles                 // the root of the tree of holes (removed values); those outside the bounds are stale
	attrMissing               // the number of values in the holes between the bounds
	attrCells                 // the size of an attribute
)

// The classes of variables. A variable only ever moves to a later class.
const (
	classFree    = iota // only dif/2 constrains it
	classAwaited        // a suspended arithmetic comparison, such as X > 0, waits for it, or zcompare/3 for its order
	classInteger        // it must be an integer, and has a domain
)

// The fields of a propagator, which is the record of one posted constraint.
const (
	propKind     = iota
	propGoal     // the constraint, as a term
	propState    // depends on the kind
	propInterest // onBinding, onBounds or onHoles; see the events below
	propLogged   // the address of its entry in the change log
)

// The kinds of propagators.
const (
	kindDead = iota // entailed, so it never runs again
	kindDif
	kindSuspended
	kindComparison
	kindAllDifferent
	kindAllDistinct
	kindFormula
	kindOrder
)

// The events of a variable. A propagator is woken by the event in its propInterest and
// by all earlier ones.
const (
	onBinding = iota
	onBounds
	onHoles
)

// The fields of a link in a list of watchers, or in the change log.
const (
	linkItem = iota
	linkNext
)

func (s *Store) get(address int) int                { return int(s.h.Cell(address)) }
func (s *Store) set(address, n int)                 { s.h.Set(address, value.Word(n)) }
func (s *Store) get64(address int) int64            { return int64(s.h.Cell(address)) }
func (s *Store) set64(address int, n int64)         { s.h.Set(address, value.Word(n)) }
func (s *Store) goalOf(p int) value.Word            { return s.h.Cell(p + propGoal) }
func (s *Store) isDead(p int) bool                  { return s.get(p+propKind) == kindDead }
func (s *Store) link(item value.Word, next int) int { return s.h.Alloc(item, value.Word(next)) }

// classOf returns the class of an unbound, dereferenced variable.
func (s *Store) classOf(v value.Word) int {
	if attr := s.h.Attribute(v); attr != 0 {
		return s.get(attr + attrClass)
	}
	return classFree
}

// ensureAttribute makes sure that an unbound, dereferenced variable has an attribute of
// at least the given class. It returns the variable as it now dereferences, and the
// attribute.
func (s *Store) ensureAttribute(v value.Word, class int) (value.Word, int) {
	attr := s.h.Attribute(v)
	switch {
	case attr == 0:
		low, high := allIntegers.low, allIntegers.high
		cells := [attrCells]value.Word{attrClass: value.Word(class), attrLow: value.Word(low), attrHigh: value.Word(high)}
		attr = s.h.Alloc(cells[:]...)
		v = s.h.Attach(v, attr)
	case s.get(attr+attrClass) < class:
		s.set(attr+attrClass, class)
		for p := range s.watchers(attr + attrWatchers) {
			s.schedule(p)
		}
	default:
		return v, attr
	}
	s.logVariable(v, attr)
	return v, attr
}

// newPropagator makes a propagator and schedules its first run.
func (s *Store) newPropagator(kind int, goal value.Word, state int) int {
	p := s.h.Alloc(value.Word(kind), goal, value.Word(state), onBinding, 0)
	s.schedule(p)
	return p
}

// watch makes the words that are unbound variables wake p when they are bound.
func (s *Store) watch(p, class int, words []value.Word) {
	for _, w := range words {
		w = s.h.Deref(w)
		if heap.IsVar(w) {
			_, attr := s.ensureAttribute(w, class)
			s.addWatcher(attr, attrWatchers, p)
		}
	}
}

// raiseInterest makes p wake for events up to interest on the variables among words,
// which it must already watch.
func (s *Store) raiseInterest(p, interest int, words []value.Word) {
	old := s.get(p + propInterest)
	if interest <= old {
		return
	}
	s.set(p+propInterest, interest)
	if old != onBinding {
		return
	}
	for _, w := range words {
		w = s.h.Deref(w)
		if heap.IsVar(w) {
			s.addWatcher(s.h.Attribute(w), attrDomainWatchers, p)
		}
	}
}

// addWatcher puts p at the front of one of an attribute's two lists, unless it is
// already at the front.
func (s *Store) addWatcher(attr, list, p int) {
	first := s.get(attr + list)
	if first != 0 && s.get(first+linkItem) == p {
		return
	}
	s.set(attr+list, s.link(value.Word(p), first))
	if list == attrWatchers {
		s.set(attr+attrDegree, s.get(attr+attrDegree)+1)
	}
}

// watchers yields the live propagators of the list whose head is at an address,
// and unlinks the dead ones.
func (s *Store) watchers(head int) iter.Seq[int] {
	return func(yield func(int) bool) {
		from := head
		for link := s.get(from); link != 0; link = s.get(link + linkNext) {
			s.h.Meter.Tick()
			p := s.get(link + linkItem)
			if s.isDead(p) {
				s.set(from, s.get(link+linkNext))
				continue
			}
			if !yield(p) {
				return
			}
			from = link + linkNext
		}
	}
}
