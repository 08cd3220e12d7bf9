package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// pendingGoal is a pending constraint in the form of a goal.
type pendingGoal struct {
	kind  int
	goal  value.Word
	pairs []pair // the undecided pairs, for a dif/2
}

// pendingGoalOf returns the goal of a propagator. It reports false if the constraint is
// entailed.
func (s *Store) pendingGoalOf(p int) (_ pendingGoal, isPending bool) {
	c := pendingGoal{kind: s.get(p + propKind), goal: s.goalOf(p)}
	switch c.kind {
	case kindDead:
		return c, false
	case kindDif:
		c.pairs = s.openPairs(p)
		if c.pairs == nil {
			return c, false
		}
		c.goal = s.difGoal(c.pairs)
	case kindComparison:
		return c, s.read(c.goal, false) && s.boundsOutcome() != entailed
	case kindFormula:
		return c, s.truthOf(c.goal, 0) != entailed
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

// graphWalk is a breadth-first traversal of the constraint graph. It starts at the
// variables that the caller asks about, called visible; all others are hidden. It follows
// pending constraints to the variables that they connect.
//
// It does not pass through a hidden variable that only dif/2 constrains. Such a
// variable can be bound to an atom that occurs nowhere else, which satisfies every
// dif/2 that it is in, so it does not restrict other variables.
type graphWalk struct {
	store    *Store
	found    []value.Word       // the variables reached, in order
	places   map[value.Word]int // the index of each variable in found
	expanded int                // how many of found have had their constraints visited
	seen     map[int]bool       // the propagators visited
}

func (s *Store) newGraphWalk(visible []value.Word) *graphWalk {
	w := &graphWalk{store: s, places: map[value.Word]int{}, seen: map[int]bool{}}
	for _, v := range visible {
		w.add(v)
	}
	return w
}

// constrainedVars returns the variables of terms that have an attribute.
func (s *Store) constrainedVars(terms []value.Word) []value.Word {
	return slices.DeleteFunc(s.h.Vars(nil, terms...), func(v value.Word) bool { return s.h.Attribute(v) == 0 })
}

func (w *graphWalk) add(v value.Word) {
	if _, known := w.places[v]; !known {
		w.places[v] = len(w.found)
		w.found = append(w.found, v)
	}
}

// follow adds the variables of a goal to the walk, except those that only dif/2
// constrains.
func (w *graphWalk) follow(goal value.Word) {
	for _, v := range w.store.h.Vars(nil, goal) {
		if w.store.classOf(v) != classFree {
			w.add(v)
		}
	}
}

func (w *graphWalk) done() bool { return w.expanded == len(w.found) }

// expand visits the next found variable, and returns those of its pending constraints
// that the walk has not seen before, oldest first.
func (w *graphWalk) expand() []pendingGoal {
	var fresh []int
	attr := w.store.h.Attribute(w.found[w.expanded])
	for p := range w.store.watchers(attr + attrWatchers) {
		if !w.seen[p] {
			w.seen[p] = true
			fresh = append(fresh, p)
		}
	}
	w.expanded++
	slices.Sort(fresh)
	var constraints []pendingGoal
	for _, p := range fresh {
		if c, isPending := w.store.pendingGoalOf(p); isPending {
			constraints = append(constraints, c)
		}
	}
	return constraints
}

// finishGroup continues the walk until it reaches nothing new, and returns the
// constraints that it met.
func (w *graphWalk) finishGroup() (constraints []pendingGoal) {
	for !w.done() {
		for _, c := range w.expand() {
			w.follow(c.goal)
			constraints = append(constraints, c)
		}
	}
	return constraints
}
