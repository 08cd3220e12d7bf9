package constraint

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// A propagator of all_different/1 or all_distinct/1 keeps in its propState cell the address
// of a count, followed by that many members of the list: those whose values have not yet
// been removed from the domains of the others.

// postDifferent posts all_different/1 or all_distinct/1, according to kind.
func (s *Store) postDifferent(kind int, goal, list value.Word) bool {
	members, ok := s.integerList(list)
	if !ok || hasRepeats(members) {
		return false
	}
	state := s.h.Alloc(value.Word(len(members)))
	s.h.Alloc(members...)
	p := s.newPropagator(kind, goal, state)
	s.watch(p, classInteger, members)
	if kind == kindAllDistinct {
		s.raiseInterest(p, onHoles, members)
	}
	return true
}

func hasRepeats(words []value.Word) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(words)))) < len(words)
}

// memberCells returns the range of addresses that holds the remaining members.
func (s *Store) memberCells(p int) (first, end int) {
	state := s.get(p + propState)
	return state + 1, state + 1 + s.get(state)
}

// reviseDifferent runs the propagator of all_different/1. It drops each bound member
// from the list, and removes its value from the domains of the others.
func (s *Store) reviseDifferent(p int) outcome {
	first, end := s.memberCells(p)
	s.h.Meter.Spend(end - first)
	for at := end - 1; at >= first; at-- {
		w := s.h.Deref(s.h.Cell(at))
		if heap.IsVar(w) {
			continue
		}
		end--
		s.h.Set(at, s.h.Cell(end))
		s.set(first-1, end-first)
		s.h.Meter.Spend(end - first)
		n, _ := s.numberOf(w)
		for other := first; other < end; other++ {
			result := s.exclude(s.h.Cell(other), n)
			if result == failed || result == pending && !s.postDif(s.h.Cell(other), w) {
				return failed
			}
		}
	}
	if end-first < 2 {
		return entailed
	}
	return pending
}

// isMemberTwice reports whether unifying two variables has made the variable v occur twice
// among the members.
func (s *Store) isMemberTwice(p int, v value.Word) bool {
	first, end := s.memberCells(p)
	s.h.Meter.Spend(end - first)
	count := 0
	for at := first; at < end; at++ {
		if s.h.Deref(s.h.Cell(at)) == v {
			count++
		}
	}
	return count > 1
}

// openMembers returns the members that are unbound, in the order in which they were given.
func (s *Store) openMembers(p int) []value.Word {
	_, args := s.h.Parts(s.goalOf(p))
	members, _ := s.h.Items(nil, args[0])
	return slices.DeleteFunc(members, func(w value.Word) bool { return !heap.IsVar(w) })
}

// areDisjoint reports whether the dereferenced words are all integers or have domains, and no
// two share a value.
func (s *Store) areDisjoint(words []value.Word) bool {
	var intervals []interval
	for _, w := range words {
		if heap.IsVar(w) && s.classOf(w) != classInteger {
			return false
		}
		intervals = append(intervals, s.valuesOf(w)...)
	}
	slices.SortFunc(intervals, func(x, y interval) int { return cmp.Compare(x.low, y.low) })
	for i := 1; i < len(intervals); i++ {
		if intervals[i].low <= intervals[i-1].high {
			return false
		}
	}
	return true
}
