package constraint

import "github.com/ddbd/ddbd/internal/value"

// The holes of a domain are the values that have been removed from between its bounds. They
// form disjoint finite intervals, which may be adjacent. They are kept in a treap (Seidel
// and Aragon, "Randomized Search Trees", 1996), so that adding one changes only a few cells
// however many there are. These are the offsets of the cells in a node.
const (
	holeLow = iota
	holeHigh
	holeLeft
	holeRight
)

func (s *Store) hole(node int) interval {
	return interval{s.get64(node + holeLow), s.get64(node + holeHigh)}
}

// priority is a hole's priority in the treap. It is a hash, so it need not be stored.
func priority(hole interval) uint64 { return value.Mix(uint64(hole.low)) }

// holeAt returns the hole of a domain that contains n, or an empty interval.
func (s *Store) holeAt(attr int, n int64) interval {
	for node := s.get(attr + attrHoles); node != 0; {
		switch hole := s.hole(node); {
		case n < hole.low:
			node = s.get(node + holeLeft)
		case n > hole.high:
			node = s.get(node + holeRight)
		default:
			return hole
		}
	}
	return emptyInterval
}

// addHole removes an interval from a domain. The interval must consist of members of
// the domain, and lie strictly between its bounds.
func (s *Store) addHole(attr int, hole interval) {
	s.set64(attr+attrMissing, s.get64(attr+attrMissing)+hole.high-hole.low+1)
	parent := attr + attrHoles
	node := s.get(parent)
	for ; node != 0 && priority(s.hole(node)) > priority(hole); node = s.get(parent) {
		parent = node + holeLeft
		if s.hole(node).low < hole.low {
			parent = node + holeRight
		}
	}
	added := s.h.Alloc(value.Word(hole.low), value.Word(hole.high), 0, 0)
	s.set(parent, added)

	// Split the subtree that was displaced between the two sides of the new node.
	below, above := added+holeLeft, added+holeRight
	for node != 0 {
		if s.hole(node).low < hole.low {
			s.set(below, node)
			below = node + holeRight
			node = s.get(below)
		} else {
			s.set(above, node)
			above = node + holeLeft
			node = s.get(above)
		}
	}
	s.set(below, 0)
	s.set(above, 0)
}

// eachHole visits, in rising order, the holes under a node that start within an
// interval. It recurses on the height of the treap, which is logarithmic.
func (s *Store) eachHole(node int, within interval, visit func(interval)) {
	for node != 0 {
		s.h.Meter.Tick()
		hole := s.hole(node)
		if hole.low > within.low {
			s.eachHole(s.get(node+holeLeft), within, visit)
		}
		if hole.low > within.high {
			return
		}
		if hole.low >= within.low {
			visit(hole)
		}
		node = s.get(node + holeRight)
	}
}
