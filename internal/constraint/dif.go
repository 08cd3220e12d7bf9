package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// The state of a dif/2 is a list of pairs of subterms, of which one must come to
// differ. A run looks only for two pairs that are still open, so binding the
// terms piece by piece takes linear time. Whether the pairs can all be unified
// at once is asked only when the constraint is shown.
const (
	pairLeft = iota
	pairRight
	pairNext
)

type pair struct{ left, right value.Word }

func (s *Store) postDif(a, b value.Word) bool {
	pairs, apart := s.differences(s.pairs[:0], pair{a, b})
	if s.pairs = pairs; apart || len(pairs) == 0 {
		return apart
	}
	p := s.newPropagator(kindDif, value.Nil, s.prepend(pairs, 0))
	for _, open := range pairs {
		s.variables = s.h.Vars(s.variables[:0], open.left, open.right)
		s.watch(p, sortFree, s.variables)
	}
	return true
}

// differences appends the places where one of two terms has a variable, which
// becomes the left of the pair, and the other has something else. It reports
// whether the terms are apart at some place, for good.
func (s *Store) differences(pairs []pair, terms pair) (_ []pair, apart bool) {
	for s.unvisited = append(s.unvisited[:0], terms); len(s.unvisited) > 0; {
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
	if v = s.h.Deref(v); !heap.IsVar(v) || heap.IsVar(w) || s.sortOf(v) != sortInteger {
		return true
	}
	n, ok := s.numberOf(w)
	return ok && s.contains(s.h.Attribute(v), n)
}

func (s *Store) prepend(pairs []pair, list int) int {
	for _, open := range slices.Backward(pairs) {
		list = s.h.Alloc(open.left, open.right, value.Word(list))
	}
	return list
}

func (s *Store) pairAt(link int) pair {
	return pair{s.h.Cell(link + pairLeft), s.h.Cell(link + pairRight)}
}

func (s *Store) reviseDif(p int) outcome {
	rest, changed := s.get(p+propState), false
	for s.pairs = s.pairs[:0]; len(s.pairs) < 2 && rest != 0; rest = s.get(rest + pairNext) {
		old, count := s.pairAt(rest), len(s.pairs)
		var apart bool
		if s.pairs, apart = s.differences(s.pairs, old); apart {
			return settled
		}
		s.pairs = slices.Compact(s.pairs)
		changed = changed || len(s.pairs) != count+1 || s.pairs[count] != old
	}
	if changed {
		s.set(p+propState, s.prepend(s.pairs, rest))
	}
	if len(s.pairs) == 1 && s.sortOf(s.pairs[0].left) == sortInteger {
		if n, ok := s.numberOf(s.pairs[0].right); ok {
			return s.exclude(s.pairs[0].left, n)
		}
	}
	return pendingIf(len(s.pairs) > 0)
}

// openPairs returns all the pairs of a dif/2, or none if it is sure to hold.
func (s *Store) openPairs(p int) []pair {
	var pairs []pair
	for link := s.get(p + propState); link != 0; link = s.get(link + pairNext) {
		var apart bool
		if pairs, apart = s.differences(pairs, s.pairAt(link)); apart {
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
