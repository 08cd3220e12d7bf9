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

// Satisfiable reports whether the pending constraints have a solution. since is an earlier
// result of Heap.Top. Satisfiable considers the constraints posted or woken after that
// moment, and all that are connected to them. It leaves out those connected to the
// variables of except. If it cannot decide, it returns a floundering error.
//
// No binding may be waiting for Wake. Satisfiable leaves no binding behind.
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
	w := s.newGraphWalk(s.constrainedVars(except))
	w.finishGroup()
	var undecided error
	for _, v := range seeds {
		start := len(w.found)
		w.add(v)
		constraints := w.finishGroup()
		if len(constraints) == 0 {
			continue
		}
		solved, err := s.solveGroup(w.found[start:], constraints)
		if !solved && err == nil {
			return false, nil // one unsatisfiable group decides, even if another is undecided
		}
		undecided = cmp.Or(undecided, err)
	}
	return undecided == nil, undecided
}

// touchedVars returns variables from which a walk reaches every constraint that has changed
// after the moment given by since, apart from dif/2 goals that can always be satisfied.
func (s *Store) touchedVars(since int) []value.Word {
	var touched []value.Word
	seen := map[value.Word]bool{}
	for entry := range s.loggedSince(since) {
		switch {
		case heap.IsVar(entry):
			if v := s.h.Deref(entry); heap.IsVar(v) {
				touched = append(touched, v)
			}
		case !seen[entry] && !s.isTriviallySatisfiable(entry.Payload()):
			seen[entry] = true
			if c, isPending := s.pendingGoalOf(entry.Payload()); isPending {
				touched = s.h.Vars(touched, c.goal)
			}
		}
	}
	return slices.DeleteFunc(touched, func(v value.Word) bool { return s.classOf(v) == classFree })
}

// isTriviallySatisfiable is a quick, incomplete test for a dif/2 that has a variable
// with no other kind of constraint.
func (s *Store) isTriviallySatisfiable(p int) bool {
	if s.get(p+propKind) != kindDif {
		return false
	}
	v := s.h.Deref(s.pairAt(s.get(p + propState)).left)
	return heap.IsVar(v) && s.classOf(v) == classFree
}

// solveGroup searches for a solution of a connected group of constraints. If some
// variables have no finite domain, it repeats the search with more and more guesses for
// them, and finally returns a floundering error.
func (s *Store) solveGroup(variables []value.Word, constraints []pendingGoal) (bool, error) {
	variables = slices.Clone(variables)
	slices.SortStableFunc(variables, func(a, b value.Word) int {
		return cmp.Compare(s.size(s.h.Attribute(a)), s.size(s.h.Attribute(b)))
	})
	for _, width := range [...]int{2, 8, 64, 1024} {
		attempt := search{store: s, open: variables, constraints: constraints, width: width}
		if attempt.run() {
			return true, nil
		}
		if !attempt.guessed {
			return false, attempt.firstError
		}
	}
	return false, s.floundering(constraints)
}

// floundering returns the error for a group that could not be decided. It names a
// constraint with an unbounded variable, if there is one.
func (s *Store) floundering(constraints []pendingGoal) error {
	isUnbounded := func(v value.Word) bool { return !s.extent(v).isFinite() }
	i := slices.IndexFunc(constraints, func(c pendingGoal) bool {
		return c.kind != kindDif && slices.ContainsFunc(s.h.Vars(nil, c.goal), isUnbounded)
	})
	culprit := constraints[max(0, i)]
	return exception.Unsound(fault.Floundering, fmt.Sprintf(
		"cannot tell whether the constraint %s has a solution; bind its variables, or give them finite domains with in/2",
		syntax.Brief(s.h.Term(culprit.goal))))
}
