package constraint

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// A suspended comparison is an ordinary arithmetic comparison, such as X > 0, that
// waits until it is ground. Its propagator keeps in its propState cell a list of the
// subterms that may not be ground yet, so that each is traversed only once.

func (s *Store) postSuspended(goal value.Word) bool {
	s.variables = s.h.Vars(s.variables[:0], goal)
	if len(s.variables) == 0 {
		return s.evaluate(goal)
	}
	s.watch(s.newPropagator(kindSuspended, goal, s.link(goal, 0)), classAwaited, s.variables)
	return true
}

func (s *Store) reviseSuspended(p int) outcome {
	for rest := s.get(p + propState); rest != 0; {
		w := s.h.Deref(s.h.Cell(rest + linkItem))
		if heap.IsVar(w) {
			s.set(p+propState, rest)
			return pending
		}
		rest = s.get(rest + linkNext)
		s.variables = s.h.Vars(s.variables[:0], w)
		for _, v := range s.variables {
			rest = s.link(v, rest)
		}
	}
	return entailedIf(s.evaluate(s.goalOf(p)))
}

func (s *Store) evaluate(comparison value.Word) bool {
	holds, err := s.holds(comparison)
	if err != nil {
		return s.raise(err)
	}
	return holds
}
