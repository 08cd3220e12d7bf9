package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// Added returns, as goals, how the variables of terms have been constrained after the moment
// given by since, which is an earlier result of Heap.Top: the domains that have changed, and
// the new constraints that are pending. Unlike Residual, it follows no constraint to further
// variables, so a goal may have a variable whose own constraints are left out.
func (s *Store) Added(since int, terms ...value.Word) (goals []value.Word) {
	if !s.Active(since) {
		return nil
	}
	var added []int
	for _, v := range s.constrainedVars(terms) {
		attr := s.h.Attribute(v)
		if s.classOf(v) == classInteger && s.get(attr+attrLogged) >= since {
			if values := s.intervals(attr); values[0] != allIntegers {
				goals = append(goals, s.h.Make("in", v, s.domainTerm(values)))
			}
		}
		for p := range s.watchers(attr + attrWatchers) {
			if p >= since {
				added = append(added, p)
			}
		}
	}
	slices.Sort(added)
	for _, p := range slices.Compact(added) {
		if c, isPending := s.pendingGoalOf(p); isPending {
			goals = append(goals, c.goal)
		}
	}
	return goals
}
