package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// shown is a pending constraint as a goal.
type shown struct {
	kind  int
	goal  value.Word
	pairs []pair // of a dif/2
}

// show returns the goal of a propagator, unless it is sure to hold.
func (s *Store) show(p int) (_ shown, isPending bool) {
	c := shown{kind: s.get(p + propKind), goal: s.goalOf(p)}
	switch c.kind {
	case kindDead:
		return c, false
	case kindDif:
		if c.pairs = s.openPairs(p); c.pairs == nil {
			return c, false
		}
		c.goal = s.difGoal(c.pairs)
	case kindComparison:
		return c, s.read(c.goal, false) && s.judge() != settled
	case kindAllDifferent, kindAllDistinct:
		members := s.openMembers(p)
		if s.areDisjoint(members) {
			return c, false
		}
		f, _ := s.h.Parts(c.goal)
		c.goal = s.h.Struct(f, s.h.List(members, value.Nil))
	}
	return c, true
}

func (s *Store) difGoal(pairs []pair) value.Word {
	sides := s.sides(pairs)
	return s.h.Make("dif", sides.left, sides.right)
}

// walk goes from some visible variables through the pending constraints to the
// variables that they connect.
//
// It does not go through a hidden variable that only dif/2 constrains. Such a
// variable can be given an atom that occurs nowhere else, which satisfies every
// dif/2 that it is in, so it passes nothing on.
type walk struct {
	*Store
	found    []value.Word
	places   map[value.Word]int // in found
	expanded int                // how many of found have had their constraints visited
	seen     map[int]bool       // propagators
}

func (s *Store) newWalk(visible []value.Word) *walk {
	w := &walk{Store: s, places: map[value.Word]int{}, seen: map[int]bool{}}
	for _, v := range visible {
		w.add(v)
	}
	return w
}

// constrainedVars returns the variables of terms that have an attribute.
func (s *Store) constrainedVars(terms []value.Word) []value.Word {
	return slices.DeleteFunc(s.h.Vars(nil, terms...), func(v value.Word) bool { return s.h.Attribute(v) == 0 })
}

func (w *walk) add(v value.Word) {
	if _, known := w.places[v]; !known {
		w.places[v], w.found = len(w.found), append(w.found, v)
	}
}

// follow finds the variables of a goal.
func (w *walk) follow(goal value.Word) {
	for _, v := range w.h.Vars(nil, goal) {
		if w.sortOf(v) != sortFree {
			w.add(v)
		}
	}
}

func (w *walk) done() bool { return w.expanded == len(w.found) }

// expand returns the pending constraints of the next variable that no earlier
// one had, oldest first.
func (w *walk) expand() []shown {
	var fresh []int
	for p := range w.watchers(w.h.Attribute(w.found[w.expanded]) + attrWatchers) {
		if !w.seen[p] {
			w.seen[p], fresh = true, append(fresh, p)
		}
	}
	w.expanded++
	slices.Sort(fresh)
	var constraints []shown
	for _, p := range fresh {
		if c, isPending := w.show(p); isPending {
			constraints = append(constraints, c)
		}
	}
	return constraints
}

// finishGroup expands all that is found and that it leads to.
func (w *walk) finishGroup() (constraints []shown) {
	for !w.done() {
		for _, c := range w.expand() {
			w.follow(c.goal)
			constraints = append(constraints, c)
		}
	}
	return constraints
}
