package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// The propagator of a dif/2 keeps in its propState cell a linked list of pairs of subterms,
// at least one of which must end up different. These are the offsets of the cells in a
// link.
//
// A run of the propagator stops once it has found two undecided pairs, so binding the
// terms piece by piece takes linear time. Whether all the pairs can be unified together
// is checked only by openPairs, when the constraint is turned into a goal.
const (
	pairLeft = iota
	pairRight
	pairNext
)

type pair struct{ left, right value.Word }

func (s *Store) postDif(a, b value.Word) bool {
	pairs, apart := s.differences(s.pairs[:0], pair{a, b})
	s.pairs = pairs
	if apart || len(pairs) == 0 {
		return apart
	}
	p := s.newPropagator(kindDif, value.Nil, s.prepend(pairs, 0))
	for _, open := range pairs {
		s.variables = s.h.Vars(s.variables[:0], open.left, open.right)
		s.watch(p, classFree, s.variables)
	}
	return true
}

// differences compares two terms, and appends a pair for each position where one has a
// variable and the other has something else. The variable is the left of the pair.
// apart reports that the terms differ in a way that no binding can change.
func (s *Store) differences(pairs []pair, terms pair) (_ []pair, apart bool) {
	s.unvisited = append(s.unvisited[:0], terms)
	for len(s.unvisited) > 0 {
		next := s.unvisited[len(s.unvisited)-1]
		s.unvisited = s.unvisited[:len(s.unvisited)-1]
		a, b := s.h.Deref(next.left), s.h.Deref(next.right)
		if !heap.IsVar(a) {
			a, b = b, a
		}
		switch {
		case a == b:
		case heap.IsVar(a):
			if !s.mayEqual(a, b) {
				return pairs, true
			}
			pairs = append(pairs, pair{a, b})
		case !heap.IsCompound(a) || !heap.IsCompound(b) || a.Tag() == value.TagCompound && b.Tag() == value.TagCompound:
			return pairs, true
		default:
			f, as := s.h.Parts(a)
			g, bs := s.h.Parts(b)
			if f != g {
				return pairs, true
			}
			s.h.Meter.SpendHolding(len(as), int64(16*len(pairs)))
			for i := len(as) - 1; i >= 0; i-- {
				s.unvisited = append(s.unvisited, pair{bs[i], as[i]})
			}
		}
	}
	return pairs, false
}

// mayEqual reports whether the domain of v, if it has one, allows the dereferenced term w.
func (s *Store) mayEqual(v, w value.Word) bool {
	v = s.h.Deref(v)
	if !heap.IsVar(v) || heap.IsVar(w) || s.classOf(v) != classInteger {
		return true
	}
	n, ok := s.numberOf(w)
	return ok && s.contains(s.h.Attribute(v), n)
}

// prepend puts pairs in front of a linked list on the Heap, and returns the new head.
func (s *Store) prepend(pairs []pair, list int) int {
	for _, open := range slices.Backward(pairs) {
		list = s.h.Alloc(open.left, open.right, value.Word(list))
	}
	return list
}

func (s *Store) pairAt(link int) pair {
	return pair{s.h.Cell(link + pairLeft), s.h.Cell(link + pairRight)}
}

// reviseDif runs the propagator of a dif/2. When only one pair is left, of an integer
// variable and an integer, it removes the integer from the variable's domain.
func (s *Store) reviseDif(p int) outcome {
	rest := s.get(p + propState)
	changed := false
	s.pairs = s.pairs[:0]
	for ; len(s.pairs) < 2 && rest != 0; rest = s.get(rest + pairNext) {
		old := s.pairAt(rest)
		count := len(s.pairs)
		var apart bool
		s.pairs, apart = s.differences(s.pairs, old)
		if apart {
			return entailed
		}
		s.pairs = slices.Compact(s.pairs)
		changed = changed || len(s.pairs) != count+1 || s.pairs[count] != old
	}
	if changed {
		s.set(p+propState, s.prepend(s.pairs, rest))
	}
	if len(s.pairs) == 1 && s.classOf(s.pairs[0].left) == classInteger {
		if n, ok := s.numberOf(s.pairs[0].right); ok {
			return s.exclude(s.pairs[0].left, n)
		}
	}
	return pendingIf(len(s.pairs) > 0)
}

// openPairs returns all the undecided pairs of a dif/2, or nil if the constraint is
// entailed.
func (s *Store) openPairs(p int) []pair {
	var pairs []pair
	for link := s.get(p + propState); link != 0; link = s.get(link + pairNext) {
		var apart bool
		pairs, apart = s.differences(pairs, s.pairAt(link))
		if apart {
			return nil
		}
	}
	for _, open := range pairs {
		if heap.IsVar(open.right) && s.areDisjoint([]value.Word{open.left, open.right}) {
			return nil
		}
	}
	sides := s.sides(pairs)
	if _, ok := s.h.Unifier(nil, sides.left, sides.right); !ok {
		return nil
	}
	return pairs
}

// sides returns two terms that are equal when all the pairs are.
func (s *Store) sides(pairs []pair) pair {
	if len(pairs) == 1 {
		return pairs[0]
	}
	lists := pair{value.Nil, value.Nil}
	for _, open := range slices.Backward(pairs) {
		lists.left = s.h.Struct(value.ConsFunctor, open.left, lists.left)
		lists.right = s.h.Struct(value.ConsFunctor, open.right, lists.right)
	}
	return lists
}
