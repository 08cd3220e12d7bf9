package constraint

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// outcome is what is known of a constraint.
type outcome uint8

const (
	failed  outcome = iota // it has no solution, or raised an error
	pending                // it depends on later bindings
	settled                // it holds whatever follows
)

func settledIf(ok bool) outcome {
	if ok {
		return settled
	}
	return failed
}

func pendingIf(ok bool) outcome {
	if ok {
		return pending
	}
	return failed
}

func (s *Store) schedule(p int) { s.agenda.add(p, s.get(p+propKind) == kindAllDistinct) }

// propagate runs propagators until nothing changes.
func (s *Store) propagate() bool {
	for s.drain() {
		p := s.agenda.take()
		if p == 0 {
			return true
		}
		if !s.run(p) {
			break
		}
	}
	return false
}

func (s *Store) run(p int) bool {
	s.h.Meter.Tick()
	var result outcome
	switch s.get(p + propKind) {
	case kindDead:
		return true
	case kindDif:
		result = s.reviseDif(p)
	case kindSuspended:
		result = s.reviseSuspended(p)
	case kindComparison:
		result = s.reviseComparison(p)
	case kindAllDifferent:
		result = s.reviseDifferent(p)
	case kindAllDistinct:
		result = s.reviseDistinct(p)
	}
	switch result {
	case settled:
		s.set(p+propKind, kindDead)
	case pending:
		s.logPropagator(p)
	}
	return result != failed
}

// drain takes in the bindings that wait in the Heap.
func (s *Store) drain() bool {
	for s.h.HasWoken() {
		waking := s.h.NextWoken()
		if !s.bound(waking.Attribute, s.h.Deref(waking.Var)) {
			return false
		}
	}
	return true
}

// bound takes in that the variable with that attribute has become w.
func (s *Store) bound(attr int, w value.Word) bool {
	if heap.IsVar(w) {
		return s.aliased(attr, w)
	}
	if s.get(attr+attrSort) == sortInteger {
		n, ok := s.numberOf(w)
		if !ok {
			return s.raise(s.notInteger(w))
		}
		if !s.contains(attr, n) {
			return false
		}
	}
	if w.Tag() == value.TagStruct {
		return s.handDown(attr, w)
	}
	for p := range s.watchers(attr + attrWatchers) {
		s.schedule(p)
	}
	return true
}

// handDown makes the variables of a compound inherit the propagators of the
// variable that was bound to it. These run first, since one that is settled
// saves the walk.
func (s *Store) handDown(attr int, compound value.Word) bool {
	var heirs []value.Word
	walked := false
	for p := range s.watchers(attr + attrWatchers) {
		if !s.run(p) {
			return false
		}
		if s.isDead(p) {
			continue
		}
		if !walked {
			heirs, walked = s.h.Vars(nil, compound), true
		}
		if s.get(p+propKind) == kindSuspended {
			s.watch(p, sortAwaited, heirs)
		} else {
			s.watch(p, sortFree, heirs)
		}
	}
	return true
}

// aliased merges an attribute into that of the variable v. Only the shorter list
// of propagators is moved and run: one that has both variables is on both lists.
func (s *Store) aliased(from int, v value.Word) bool {
	v, to := s.constrain(v, sortFree)
	if s.get(from+attrDegree) > s.get(to+attrDegree) {
		v = s.h.Attach(v, from)
		from, to = to, from
	}
	s.constrain(v, s.get(from+attrSort))
	s.logVariable(v, to)
	for p := range s.watchers(from + attrEager) {
		s.addWatcher(to, attrEager, p)
	}
	for p := range s.watchers(from + attrWatchers) {
		s.addWatcher(to, attrWatchers, p)
		s.schedule(p)
		switch s.get(p + propKind) {
		case kindComparison:
			s.set(p+propState, mayRepeat)
		case kindAllDifferent, kindAllDistinct:
			if s.isMemberTwice(p, v) {
				return false
			}
		}
	}
	return s.get(from+attrSort) != sortInteger || s.intersect(v, s.pieces(from))
}
