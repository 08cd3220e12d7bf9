package wfs

import (
	"iter"
	"math"

	"github.com/ddbd/ddbd/internal/fault"
)

// Delays is a delay list: the literals that a derivation rests on, held in a
// Lists. It is immutable. The zero value is that of an unconditional derivation.
type Delays uint32

// The bits above this one number the first cell, from 1.
const undefinedBit Delays = 1

// WithUndefined returns d, resting also on a literal that is undefined for
// good. A list rests on one exactly when it equals its WithUndefined.
func (d Delays) WithUndefined() Delays { return d | undefinedBit }

// Pending reports whether d has literals that are still to be settled.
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

// checkCount keeps 31-bit indexes from wrapping under a very large memory limit.
func checkCount(n int) {
	if n >= math.MaxInt32 {
		fault.Abort(fault.New(fault.Resource, "the query has too many delayed literals"))
	}
}
