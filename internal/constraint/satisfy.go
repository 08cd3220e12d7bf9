package constraint

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// Satisfiable reports whether there is a solution to the pending constraints that
// were posted or woken since the top of the Heap was at since, and to all that are
// connected to them. It skips those that Residual(except...) would return. Where
// it cannot tell, the error is floundering.
//
// No binding may be waiting for Wake, and none is left behind.
func (s *Store) Satisfiable(since int, except ...value.Word) (bool, error) {
	if !s.Active(since) {
		return true, nil
	}
	mark := s.h.Mark()
	defer s.h.Release(mark)
	defer s.h.Undo(mark)

	seeds := s.touchedVars(since)
	if len(seeds) == 0 {
		return true, nil
	}
	w := s.newWalk(s.constrainedVars(except))
	w.finishGroup()
	var doubt error
	for _, v := range seeds {
		start := len(w.found)
		w.add(v)
		constraints := w.finishGroup()
		if len(constraints) == 0 {
			continue
		}
		solved, err := s.solveGroup(w.found[start:], constraints)
		if !solved && err == nil {
			return false, nil // whatever is in doubt elsewhere
		}
		doubt = cmp.Or(doubt, err)
	}
	return doubt == nil, doubt
}

// touchedVars returns variables from which every change since then can be
// reached, other than a dif/2 that can always be met.
func (s *Store) touchedVars(since int) []value.Word {
	var touched []value.Word
	seen := map[value.Word]bool{}
	for entry := range s.loggedSince(since) {
		switch {
		case heap.IsVar(entry):
			if v := s.h.Deref(entry); heap.IsVar(v) {
				touched = append(touched, v)
			}
		case !seen[entry] && !s.isAlwaysMet(entry.Payload()):
			seen[entry] = true
			if c, isPending := s.show(entry.Payload()); isPending {
				touched = s.h.Vars(touched, c.goal)
			}
		}
	}
	return slices.DeleteFunc(touched, func(v value.Word) bool { return s.sortOf(v) == sortFree })
}

// isAlwaysMet is a quick test for a dif/2 that has a free variable.
func (s *Store) isAlwaysMet(p int) bool {
	if s.get(p+propKind) != kindDif {
		return false
	}
	v := s.h.Deref(s.pairAt(s.get(p + propState)).left)
	return heap.IsVar(v) && s.sortOf(v) == sortFree
}

// solveGroup searches with ever more guesses for each variable that has no finite domain.
func (s *Store) solveGroup(variables []value.Word, constraints []shown) (bool, error) {
	variables = slices.Clone(variables)
	slices.SortStableFunc(variables, func(a, b value.Word) int {
		return cmp.Compare(s.size(s.h.Attribute(a)), s.size(s.h.Attribute(b)))
	})
	for _, width := range [...]int{2, 8, 64, 1024} {
		attempt := search{Store: s, open: variables, constraints: constraints, width: width}
		if attempt.run() {
			return true, nil
		}
		if !attempt.guessed {
			return false, attempt.firstError
		}
	}
	return false, s.floundering(constraints)
}

func (s *Store) floundering(constraints []shown) error {
	isUnbounded := func(v value.Word) bool { return !s.extent(v).isFinite() }
	culprit := constraints[max(0, slices.IndexFunc(constraints, func(c shown) bool {
		return c.kind != kindDif && slices.ContainsFunc(s.h.Vars(nil, c.goal), isUnbounded)
	}))]
	return exception.Unsound(fault.Floundering, fmt.Sprintf(
		"cannot tell whether the constraint %s has a solution; bind its variables, or give them finite domains with in/2",
		syntax.Brief(s.h.Term(culprit.goal))))
}
