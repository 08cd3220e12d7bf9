package constraint

import (
	"iter"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// The store's records are runs of Heap cells that hold plain integers, except
// for those that are said to hold a term. The address 0 ends a list.

// The attribute of a variable.
const (
	attrSort     = iota
	attrWatchers // list of all the variable's propagators, which a binding wakes
	attrEager    // list of those that a change of its domain may wake too
	attrDegree   // number of watchers ever added
	attrLogged   // its entry in the log
	attrPushes   // changes to a vast domain in the operation of that entry
	attrLow
	attrHigh
	attrHoles   // tree of the holes; those beyond the bounds are stale
	attrMissing // number of values in the holes between the bounds
	attrCells
)

// The sorts of variables. A variable's sort only rises.
const (
	sortFree    = iota // only dif/2 constrains it
	sortAwaited        // a plain comparison waits for it
	sortInteger
)

// A propagator: one posted constraint.
const (
	propKind = iota
	propGoal // a term
	propState
	propInterest
	propLogged
)

// The kinds of propagators.
const (
	kindDead = iota
	kindDif
	kindSuspended
	kindComparison
	kindAllDifferent
	kindAllDistinct
)

// The events of a variable. A propagator hears of those up to its interest.
const (
	onBinding = iota
	onBounds
	onHoles
)

// A link of a list of watchers or of the log.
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

// sortOf returns the sort of an unbound, dereferenced variable.
func (s *Store) sortOf(v value.Word) int {
	if attr := s.h.Attribute(v); attr != 0 {
		return s.get(attr + attrSort)
	}
	return sortFree
}

// constrain gives an unbound, dereferenced variable an attribute of at least that
// sort. It returns the variable as it now dereferences, and the attribute.
func (s *Store) constrain(v value.Word, sort int) (value.Word, int) {
	attr := s.h.Attribute(v)
	switch {
	case attr == 0:
		low, high := everything.low, everything.high
		cells := [attrCells]value.Word{attrSort: value.Word(sort), attrLow: value.Word(low), attrHigh: value.Word(high)}
		attr = s.h.Alloc(cells[:]...)
		v = s.h.Attach(v, attr)
	case s.get(attr+attrSort) < sort:
		s.set(attr+attrSort, sort)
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
func (s *Store) watch(p, sort int, words []value.Word) {
	for _, w := range words {
		if w = s.h.Deref(w); heap.IsVar(w) {
			_, attr := s.constrain(w, sort)
			s.addWatcher(attr, attrWatchers, p)
		}
	}
}

// attend raises the interest of p, which watches the variables among words.
func (s *Store) attend(p, interest int, words []value.Word) {
	old := s.get(p + propInterest)
	if interest <= old {
		return
	}
	s.set(p+propInterest, interest)
	if old != onBinding {
		return
	}
	for _, w := range words {
		if w = s.h.Deref(w); heap.IsVar(w) {
			s.addWatcher(s.h.Attribute(w), attrEager, p)
		}
	}
}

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
