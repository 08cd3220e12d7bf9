package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
)

// reviseDistinct removes every value that is in no solution, by Régin's algorithm.
func (s *Store) reviseDistinct(p int) outcome {
	if result := s.reviseDifferent(p); result != pending || s.h.HasWoken() {
		return result
	}
	// A member with as many values as there are members always finds one left
	// over, so only the tight ones need matching.
	var tight, loose []value.Word
	m := &s.matcher
	m.reset(s.h.Meter)
	first, end := s.memberCells(p)
	for at := first; at < end; at++ {
		v := s.h.Deref(s.h.Cell(at))
		if s.size(s.h.Attribute(v)) >= int64(end-first) {
			loose = append(loose, v)
			continue
		}
		tight = append(tight, v)
		if !m.add(s.pieces(s.h.Attribute(v))) {
			return failed
		}
	}
	m.findComponents()
	spare := m.component[len(tight)]
	for i, v := range tight {
		for _, n := range m.valuesOf(i) {
			if owner, taken := m.owners[n]; taken && m.component[owner] != m.component[i] && s.exclude(v, fromInt(n)) == failed {
				return failed
			}
		}
		if m.component[i] == spare {
			continue
		}
		s.h.Meter.Spend(len(loose))
		for _, other := range loose {
			if s.exclude(other, fromInt(m.matched[i])) == failed {
				return failed
			}
		}
	}
	return pending
}

// matcher gives each of some members a value of its own.
type matcher struct {
	meter   *meter.Meter
	values  []int64 // the domains, one after another
	ends    []int   // of each domain in values
	matched []int64
	owners  map[int64]int

	cameFrom  []int
	reached   []int
	graph     graph.Graph
	component []int
}

func (m *matcher) reset(meter *meter.Meter) {
	if m.owners == nil {
		m.meter, m.owners = meter, map[int64]int{}
	}
	clear(m.owners)
	m.values, m.ends, m.matched, m.cameFrom = m.values[:0], append(m.ends[:0], 0), m.matched[:0], m.cameFrom[:0]
}

func (m *matcher) valuesOf(member int) []int64 {
	values := m.values[m.ends[member]:m.ends[member+1]]
	m.meter.SpendHolding(len(values), int64(16*len(m.values)))
	return values
}

const unreached = -1

// add matches one more member, by a breadth-first search for a value that is free.
func (m *matcher) add(domain set) bool {
	for _, piece := range domain {
		for n := piece.low; n <= piece.high; n++ {
			m.values = append(m.values, n)
		}
	}
	added := len(m.matched)
	m.ends, m.matched, m.cameFrom = append(m.ends, len(m.values)), append(m.matched, 0), append(m.cameFrom, unreached)
	m.reached = append(m.reached[:0], added)
	for i := 0; i < len(m.reached); i++ {
		member := m.reached[i]
		for _, n := range m.valuesOf(member) {
			owner, taken := m.owners[n]
			if !taken {
				m.augment(member, n)
				return true
			}
			if m.cameFrom[owner] == unreached {
				m.cameFrom[owner], m.reached = member, append(m.reached, owner)
			}
		}
	}
	return false
}

// augment gives a member a free value, and its old one to the member that reached it, and so on.
func (m *matcher) augment(member int, n int64) {
	for ; member != unreached; member = m.cameFrom[member] {
		m.owners[n] = member
		m.matched[member], n = n, m.matched[member]
	}
	for _, member := range m.reached {
		m.cameFrom[member] = unreached
	}
}

// findComponents groups the members that can trade values. One node after them
// stands for the spare values, and is grouped with those that can move to one.
func (m *matcher) findComponents() {
	spare := len(m.matched)
	m.graph.Reset(spare + 1)
	for member := range spare {
		m.graph.AddEdge(int32(spare), int32(member))
		for _, n := range m.valuesOf(member) {
			owner, taken := m.owners[n]
			if !taken {
				owner = spare
			}
			m.graph.AddEdge(int32(member), int32(owner))
		}
	}
	m.component = slices.Grow(m.component[:0], spare+1)[:spare+1]
	for nodes := range m.graph.Components() {
		for _, node := range nodes {
			m.component[node] = int(nodes[0])
		}
	}
}
