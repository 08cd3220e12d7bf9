package constraint

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// IsIntegerVar reports whether w is a variable that is constrained to integers.
func (s *Store) IsIntegerVar(w value.Word) bool {
	w = s.h.Deref(w)
	return heap.IsVar(w) && s.classOf(w) == classInteger
}

// Extent holds the results of fd_inf/2, fd_sup/2 and fd_size/2. Each is an integer, or
// the atom inf or sup.
type Extent struct{ Inf, Sup, Size value.Word }

// Extent returns the Extent of an integer or a variable.
func (s *Store) Extent(w value.Word) (Extent, error) {
	w = s.h.Deref(w)
	if _, ok := s.numberOf(w); ok {
		return Extent{w, w, value.Int(1)}, nil
	}
	if !heap.IsVar(w) {
		return Extent{}, s.notInteger(w)
	}
	bounds := s.extent(w)
	extent := Extent{s.boundTerm(bounds.low), s.boundTerm(bounds.high), value.None}
	if bounds.isFinite() {
		extent.Size = s.h.Pool.Int(s.size(s.h.Attribute(w)))
	} else {
		extent.Size = s.boundTerm(infinity)
	}
	return extent, nil
}

// Domain returns the values of an integer or a variable, in the notation of in/2.
func (s *Store) Domain(w value.Word) (value.Word, error) {
	if s.IsIntegerVar(w) {
		return s.domainTerm(s.intervals(s.h.Attribute(s.h.Deref(w)))), nil
	}
	extent, err := s.Extent(w)
	if err != nil {
		return value.None, err
	}
	return s.h.Make("..", extent.Inf, extent.Sup), nil
}
