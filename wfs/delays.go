package wfs

import (
	"iter"
	"math"

	"github.com/ddbd/ddbd/internal/fault"
)

// Delays is a delay list: the undecided literals that a derivation depends on. It is an
// immutable handle to cells in a Lists. The zero value is the empty list, which an
// unconditional derivation has.
type Delays uint32

// undefinedBit is set in a Delays that depends on a permanently undefined literal. The
// higher bits hold the index of the list's first cell plus one, or 0 if it has none.
const undefinedBit Delays = 1

// WithUndefined returns d with an added dependency on a permanently undefined literal,
// such as an undefined answer of a complete table. To test for such a dependency,
// compare d with d.WithUndefined().
func (d Delays) WithUndefined() Delays { return d | undefinedBit }

// Pending reports whether d has literals whose truth value is not yet final.
func (d Delays) Pending() bool { return d > undefinedBit }

// Lists holds delay lists, which share their tails. The zero value is ready to use.
type Lists struct{ cells []cell }

type cell struct {
	literal Literal
	rest    Delays
}

// Push returns d with one more literal.
func (s *Lists) Push(d Delays, l Literal) Delays {
	checkCount(len(s.cells))
	s.cells = append(s.cells, cell{l, d})
	return Delays(len(s.cells))<<1 | d&undefinedBit
}

// All yields the literals of d, the last pushed first.
func (s *Lists) All(d Delays) iter.Seq[Literal] {
	return func(yield func(Literal) bool) {
		for rest := d; rest.Pending(); {
			c := s.cells[rest>>1-1]
			if !yield(c.literal) {
				return
			}
			rest = c.rest
		}
	}
}

// Bytes returns the memory that s holds.
func (s *Lists) Bytes() int64 { return 8 * int64(cap(s.cells)) }

// checkCount aborts the query if a count has reached the limit of a 31-bit index, which
// can happen only under a very large memory limit.
func checkCount(n int) {
	if n >= math.MaxInt32 {
		fault.Abort(fault.New(fault.Resource, "the query has too many delayed literals"))
	}
}
