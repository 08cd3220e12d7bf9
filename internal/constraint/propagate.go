package constraint

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// outcome is what is known about a constraint. The order makes min a conjunction.
type outcome uint8

const (
	failed   outcome = iota // it has no solution, or raised an error
	pending                 // it depends on later bindings
	entailed                // it holds whatever is bound later
)

func entailedIf(ok bool) outcome {
	if ok {
		return entailed
	}
	return failed
}

func pendingIf(ok bool) outcome {
	if ok {
		return pending
	}
	return failed
}

// schedule queues the propagator at address p to be run. A propagator is the record of one
// posted constraint.
func (s *Store) schedule(p int) { s.agenda.add(p, s.get(p+propKind) == kindAllDistinct) }

// propagate runs propagators until nothing changes. It reports false if one fails.
func (s *Store) propagate() bool {
	for s.processBindings() {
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

// run runs one propagator, and reports false if it fails. An entailed propagator is
// marked as dead.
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
	case kindFormula:
		result = s.reviseFormula(p)
	case kindOrder:
		result = s.reviseOrder(p)
	}
	switch result {
	case entailed:
		s.set(p+propKind, kindDead)
	case pending:
		s.logPropagator(p)
	}
	return result != failed
}

// processBindings handles the bindings of attributed variables that the Heap has
// recorded. It reports false if one violates a constraint.
func (s *Store) processBindings() bool {
	for s.h.HasWoken() {
		waking := s.h.NextWoken()
		if !s.handleBinding(waking.Attribute, s.h.Deref(waking.Var)) {
			return false
		}
	}
	return true
}

// handleBinding is called when a variable has been bound to w. attr is the address of the
// variable's attribute, which holds its domain and its propagators. handleBinding checks w
// against the domain and schedules the variable's propagators.
func (s *Store) handleBinding(attr int, w value.Word) bool {
	if heap.IsVar(w) {
		return s.handleAliasing(attr, w)
	}
	if s.get(attr+attrClass) == classInteger {
		n, ok := s.numberOf(w)
		if !ok {
			return s.raise(s.notInteger(w))
		}
		if !s.contains(attr, n) {
			return false
		}
	}
	if w.Tag() == value.TagStruct {
		return s.inheritWatchers(attr, w)
	}
	for p := range s.watchers(attr + attrWatchers) {
		s.schedule(p)
	}
	return true
}

// inheritWatchers makes the variables of a compound inherit the propagators of the
// variable that was bound to it. Each propagator runs first, because the compound need
// not be traversed if they all turn out to be entailed.
func (s *Store) inheritWatchers(attr int, compound value.Word) bool {
	var inner []value.Word
	walked := false
	for p := range s.watchers(attr + attrWatchers) {
		if !s.run(p) {
			return false
		}
		if s.isDead(p) {
			continue
		}
		if !walked {
			inner = s.h.Vars(nil, compound)
			walked = true
		}
		if s.get(p+propKind) == kindSuspended {
			s.watch(p, classAwaited, inner)
		} else {
			s.watch(p, classFree, inner)
		}
	}
	return true
}

// handleAliasing handles the unification of two variables, one of which has been bound to
// v. It merges the bound variable's attribute, at the address from, with the attribute of
// v. Only the shorter list of propagators is moved and scheduled. That is enough, because a
// propagator that involves both variables is on both lists.
func (s *Store) handleAliasing(from int, v value.Word) bool {
	v, to := s.ensureAttribute(v, classFree)
	if s.get(from+attrDegree) > s.get(to+attrDegree) {
		v = s.h.Attach(v, from)
		from, to = to, from
	}
	s.ensureAttribute(v, s.get(from+attrClass))
	s.logVariable(v, to)
	for p := range s.watchers(from + attrDomainWatchers) {
		s.addWatcher(to, attrDomainWatchers, p)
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
	return s.get(from+attrClass) != classInteger || s.intersect(v, s.intervals(from))
}
