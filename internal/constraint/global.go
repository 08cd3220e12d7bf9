package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// The constraints in this file are the parts of a formula that are not comparisons: in/2,
// and the global constraints, which relate a whole list of variables.

// restriction is a set outside which an integer or a variable has no solution.
type restriction struct {
	subject value.Word
	allowed set
}

// examine returns what the domains imply about in/2 or a global constraint, and the
// restrictions that follow if it is to hold. It changes nothing, but may raise an error.
func (s *Store) examine(goal value.Word) (outcome, []restriction) {
	switch name, args := s.symbolOf(goal); name {
	case symIn:
		return s.examineMembership(s.h.List(args[:1], value.Nil), args[1])
	case symIns:
		return s.examineMembership(args[0], args[1])
	case symAllDifferent, symAllDistinct:
		return s.examineDifferent(args[0]), nil
	case symElement:
		return s.examineElement(s.h.Deref(args[0]), args[1], s.h.Deref(args[2]))
	case symTuplesIn:
		return s.examineTuples(args[0], args[1])
	case symCardinality:
		return s.examineCardinality(args[0], args[1])
	}
	s.raise(s.unexpected("clpfd_reifiable_expression", goal))
	return failed, nil
}

// enforceGlobal is enforce for in/2 or a global constraint that must hold.
func (s *Store) enforceGlobal(goal value.Word) outcome {
	name, args := s.symbolOf(goal)
	switch name {
	case symIn, symIns, symAllDifferent, symAllDistinct:
		return entailedIf(s.post(goal))
	case symTuplesIn:
		// Each tuple gets a propagator of its own, so that a change reads the relation once.
		if tuples, _ := s.h.Items(nil, args[0]); len(tuples) > 1 {
			return entailedIf(!slices.ContainsFunc(tuples, func(tuple value.Word) bool {
				return !s.impose(literal{s.h.Make("tuples_in", s.h.List([]value.Word{tuple}, value.Nil), args[1]), true})
			}))
		}
	}
	result, restrictions := s.examine(goal)
	if result != pending {
		return result
	}
	if index := s.h.Deref(args[0]); name == symElement && !heap.IsVar(index) {
		items, _ := s.h.Items(nil, args[1])
		return entailedIf(s.h.Unify(items[index.Int()-1], args[2]))
	}
	for _, r := range restrictions {
		if !s.intersect(r.subject, r.allowed) {
			return failed
		}
	}
	return pending
}

// enforceComplement is enforce for in/2 or a global constraint that must fail. Only the
// complement of in/2 removes values; the others wait until the domains decide them.
func (s *Store) enforceComplement(goal value.Word) outcome {
	if name, args := s.symbolOf(goal); name == symIn {
		excluded, _ := s.readDomain(args[1])
		if !s.intersect(args[0], excluded.complement()) {
			return failed
		}
	}
	result, _ := s.examine(goal)
	return result.negatedUnless(false)
}

// valuesOf returns a set that contains every value that an integer or a variable can have.
func (s *Store) valuesOf(w value.Word) set {
	if s.IsIntegerVar(w) {
		return s.intervals(s.h.Attribute(s.h.Deref(w)))
	}
	return set{s.extent(w)}
}

// mayCoincide reports whether two dereferenced integers or variables can be equal.
func (s *Store) mayCoincide(a, b value.Word) bool {
	switch {
	case heap.IsVar(a) && heap.IsVar(b):
		return len(s.valuesOf(a).intersection(s.valuesOf(b))) > 0
	case heap.IsVar(a):
		return s.mayEqual(a, b)
	case heap.IsVar(b):
		return s.mayEqual(b, a)
	}
	return a == b
}

func (s *Store) examineMembership(list, domain value.Word) (outcome, []restriction) {
	members, ok := s.integerList(list)
	if !ok {
		return failed, nil
	}
	allowed, err := s.readDomain(domain)
	if err != nil {
		s.raise(err)
		return failed, nil
	}
	result := entailed
	for _, w := range members {
		s.h.Meter.Spend(len(allowed))
		if n, isInteger := s.numberOf(w); isInteger {
			result = min(result, entailedIf(allowed.has(n)))
			continue
		}
		values := s.valuesOf(w)
		if common := values.intersection(allowed); !slices.Equal(common, values) {
			result = min(result, pendingIf(len(common) > 0))
		}
	}
	return result, nil
}

func (s *Store) examineDifferent(list value.Word) outcome {
	members, ok := s.integerList(list)
	switch {
	case !ok, hasRepeats(members):
		return failed
	case len(members) < 2, !slices.ContainsFunc(members, heap.IsVar), s.areDisjoint(members):
		return entailed
	}
	return pending
}

func (s *Store) examineElement(index, list, element value.Word) (outcome, []restriction) {
	items, ok := s.integerList(list)
	if !ok || !s.checkIntegers(index, element) {
		return failed, nil
	}
	var indexes, values []interval
	for i, item := range items {
		s.h.Meter.Tick()
		position := value.Int(int64(i + 1))
		if index == position && item == element {
			return entailed, nil
		}
		if s.mayCoincide(index, position) && s.mayCoincide(item, element) {
			indexes = append(indexes, point(position.Int()))
			values = append(values, s.valuesOf(item)...)
		}
	}
	return pendingIf(len(indexes) > 0), []restriction{{index, union(indexes)}, {element, union(values)}}
}

func (s *Store) examineTuples(list, relation value.Word) (outcome, []restriction) {
	tuples, err := s.list(list)
	if err != nil {
		s.raise(err)
	}
	rows, err := s.list(relation)
	if err != nil {
		s.raise(err)
	}
	result := entailed
	var restrictions []restriction
	for i := 0; i < len(tuples) && s.err == nil; i++ {
		tuple, _ := s.integerList(tuples[i])
		verdict, columns := s.matchRows(tuple, rows)
		result = min(result, verdict)
		for j, column := range columns {
			restrictions = append(restrictions, restriction{tuple[j], union(column)})
		}
	}
	return min(result, entailedIf(s.err == nil)), restrictions
}

// matchRows returns whether a tuple is one of the rows and, for each of its positions, the
// values in the rows that it can still be.
func (s *Store) matchRows(tuple, rows []value.Word) (outcome, [][]interval) {
	columns := make([][]interval, len(tuple))
	matches := 0
	for _, list := range rows {
		s.h.Meter.SpendHolding(1+len(tuple), int64(16*matches*len(tuple)))
		row, ok := s.integerList(list)
		if !ok || slices.ContainsFunc(row, heap.IsVar) && !s.raise(errOpenRelation()) {
			return failed, nil
		}
		if slices.EqualFunc(tuple, row, s.mayCoincide) {
			matches++
			for i, w := range row {
				columns[i] = append(columns[i], s.extent(w))
			}
		}
	}
	open := slices.IndexFunc(tuple, heap.IsVar)
	switch {
	case matches == 0, open < 0:
		return entailedIf(matches > 0), nil
	case !slices.ContainsFunc(tuple[open+1:], heap.IsVar) && s.extent(tuple[open]).isFinite():
		columns[open] = union(columns[open])
		if slices.Equal(columns[open], s.valuesOf(tuple[open])) {
			return entailed, nil
		}
	}
	return pending, columns
}

func errOpenRelation() error {
	return exception.Instantiation().Explained("the rows of tuples_in/2 must be lists of integers")
}
