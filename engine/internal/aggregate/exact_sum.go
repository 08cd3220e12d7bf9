package aggregate

import (
	"math"
	"math/big"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// exactSum adds floats without rounding, so that the result does not depend on their order.
// It keeps the sum as floats whose bits do not overlap (Shewchuk, "Adaptive precision
// floating-point arithmetic and fast robust geometric predicates", 1997). We add terms that
// could overflow such a partial sum to a big.Float instead.
type exactSum struct {
	partials []float64
	large    *big.Float
}

// exactBits holds any sum of floats and of the integers that a float can approach.
const exactBits = 2300

func (s *exactSum) add(x float64) {
	const largest = 1e290
	if math.Abs(x) > largest {
		if s.large == nil {
			s.large = new(big.Float).SetPrec(exactBits)
		}
		s.large.Add(s.large, big.NewFloat(x))
		return
	}
	kept := s.partials[:0]
	for _, y := range s.partials {
		if math.Abs(x) < math.Abs(y) {
			x, y = y, x
		}
		rounded := x + y
		if lost := y - (rounded - x); lost != 0 {
			kept = append(kept, lost)
		}
		x = rounded
	}
	s.partials = append(kept, x)
}

// quotient returns the sum plus an integer, divided by a count and rounded once. ok is false
// if that is too large for a float.
func (s *exactSum) quotient(integer term.Term, count int64) (result float64, ok bool) {
	total := new(big.Float).SetPrec(exactBits)
	if small, isSmall := integer.(term.Int); isSmall {
		total.SetInt64(int64(small))
	} else {
		total.SetInt(integer.(term.Big).Int)
	}
	for _, partial := range s.partials {
		total.Add(total, big.NewFloat(partial))
	}
	if s.large != nil {
		total.Add(total, s.large)
	}
	if count != 1 {
		total = new(big.Float).SetPrec(53).Quo(total, new(big.Float).SetInt64(count))
	}
	result, _ = total.Float64()
	return result, !math.IsInf(result, 0)
}

func floatOf(pool *value.Pool, w value.Word) float64 {
	if w.Tag() == value.TagFloat {
		return w.Float()
	}
	return float64(pool.AtomicTerm(w).(term.Float))
}
