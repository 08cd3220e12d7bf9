package constraint

import (
	"fmt"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// postMembership posts in/2 or ins/2: it restricts each of members to a domain, given
// as a term.
func (s *Store) postMembership(members []value.Word, domain value.Word) bool {
	allowed, err := s.readDomain(domain)
	if err != nil {
		return s.raise(err)
	}
	for _, w := range members {
		w = s.h.Deref(w)
		n, isInteger := s.numberOf(w)
		if !isInteger && !heap.IsVar(w) {
			return s.raise(s.notInteger(w))
		}
		if isInteger && !allowed.has(n) || !isInteger && !s.intersect(w, allowed) {
			return false
		}
	}
	return true
}

// readDomain reads N, Low..High and their unions with \/.
func (s *Store) readDomain(domain value.Word) (set, error) {
	var ranges []interval
	for todo := []value.Word{domain}; len(todo) > 0; {
		w := s.h.Deref(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		s.h.Meter.SpendHolding(1, int64(16*len(ranges)))
		name, args := s.symbolOf(w)
		if name == symUnion {
			todo = append(todo, args...)
			continue
		}
		if name != symRange {
			args = []value.Word{w, w}
		}
		low, err := s.readBound(args[0], "inf", -infinity, domain)
		if err != nil {
			return nil, err
		}
		high, err := s.readBound(args[1], "sup", infinity, domain)
		if err != nil {
			return nil, err
		}
		ranges = append(ranges, interval{low, high})
	}
	return union(ranges), nil
}

// readBound reads one end of a range: an integer, or the atom named by unbounded, for
// which it returns infinite. domain is the whole term, for the error message.
func (s *Store) readBound(w value.Word, unbounded string, infinite int64, domain value.Word) (int64, error) {
	w = s.h.Deref(w)
	switch n, isInteger := s.numberOf(w); {
	case isInteger && n.isSmall():
		return n.small, nil
	case isInteger:
		return 0, exception.Representation("max_integer").Explained(fmt.Sprintf(
			"the bounds of a domain must lie within ±%d; state a larger one with #=< or #>=", int64(limit)))
	case s.isAtom(w, unbounded):
		return infinite, nil
	case heap.IsVar(w):
		return 0, exception.Instantiation()
	}
	return 0, exception.Domain("clpfd_domain", s.h.Term(domain))
}

// domainTerm is the inverse of readDomain.
func (s *Store) domainTerm(intervals set) (domain value.Word) {
	for i, piece := range intervals {
		w := s.boundTerm(piece.low)
		if !piece.isPoint() {
			w = s.h.Make("..", w, s.boundTerm(piece.high))
		}
		if i > 0 {
			w = s.h.Make(`\/`, domain, w)
		}
		domain = w
	}
	return domain
}

func (s *Store) boundTerm(bound int64) value.Word {
	switch bound {
	case -infinity:
		return s.h.Pool.Atom("inf")
	case infinity:
		return s.h.Pool.Atom("sup")
	}
	return value.Int(bound)
}
