package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
)

// reviseDistinct runs the propagator of all_distinct/1, which removes every value that
// is part of no solution. It uses bipartite matching, from Régin, "A filtering
// algorithm for constraints of difference in CSPs" (1994). Unlike the paper, it builds
// the matching afresh on each run, and only for members with small domains.
func (s *Store) reviseDistinct(p int) outcome {
	if result := s.reviseDifferent(p); result != pending || s.h.HasWoken() {
		return result
	}
	// A member with at least as many values as there are members can always take a value
	// that the others leave. Such members are loose; only the rest, the tight members, need
	// matching.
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
		if !m.add(s.intervals(s.h.Attribute(v))) {
			return failed
		}
	}
	m.findComponents()
	spare := m.component[len(tight)]
	for i, v := range tight {
		for _, n := range m.valuesOf(i) {
			owner, taken := m.owners[n]
			unusable := taken && m.component[owner] != m.component[i]
			if unusable && s.exclude(v, fromInt(n)) == failed {
				return failed
			}
		}
		if m.component[i] == spare {
			continue
		}
		// This member's value is used by a tight member in every matching, so no loose member
		// can have it.
		s.h.Meter.Spend(len(loose))
		for _, other := range loose {
			if s.exclude(other, fromInt(m.matched[i])) == failed {
				return failed
			}
		}
	}
	return pending
}

// matcher finds a matching that gives each member a different value from its domain.
// Members are numbered in the order in which they are added.
type matcher struct {
	meter   *meter.Meter
	values  []int64       // the domains, one after another
	ends    []int         // member i has the domain values[ends[i]:ends[i+1]]
	matched []int64       // the value of each member
	owners  map[int64]int // the member that has each matched value

	cameFrom  []int // in add's search, the member from which each member was reached
	reached   []int // the queue of add's search
	graph     graph.Graph
	component []int // the result of findComponents, by member
}

func (m *matcher) reset(meter *meter.Meter) {
	if m.owners == nil {
		m.meter = meter
		m.owners = map[int64]int{}
	}
	clear(m.owners)
	m.values = m.values[:0]
	m.ends = append(m.ends[:0], 0)
	m.matched = m.matched[:0]
	m.cameFrom = m.cameFrom[:0]
}

func (m *matcher) valuesOf(member int) []int64 {
	values := m.values[m.ends[member]:m.ends[member+1]]
	m.meter.SpendHolding(len(values), int64(16*len(m.values)))
	return values
}

const unreached = -1

// add extends the matching to one more member, by a breadth-first search for an
// augmenting path. It reports false if there is none.
func (m *matcher) add(domain set) bool {
	for _, piece := range domain {
		for n := piece.low; n <= piece.high; n++ {
			m.values = append(m.values, n)
		}
	}
	added := len(m.matched)
	m.ends = append(m.ends, len(m.values))
	m.matched = append(m.matched, 0)
	m.cameFrom = append(m.cameFrom, unreached)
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
				m.cameFrom[owner] = member
				m.reached = append(m.reached, owner)
			}
		}
	}
	return false
}

// augment applies an augmenting path: member takes the free value n, the member from
// which it was reached takes its old value, and so on back to the new member.
func (m *matcher) augment(member int, n int64) {
	for ; member != unreached; member = m.cameFrom[member] {
		m.owners[n] = member
		m.matched[member], n = n, m.matched[member]
	}
	for _, member := range m.reached {
		m.cameFrom[member] = unreached
	}
}

// findComponents finds the strongly connected components of the graph in which a member
// points to the owners of its values. Members of one component can exchange values. An
// extra node, numbered after the members, represents the unmatched values; its
// component holds the members that can move to one of them.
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
