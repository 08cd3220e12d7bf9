package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
)

// startCount checks the bounds of between/3. Its register then holds value.None
// until the first number.
func (r *runner) startCount(s *step, registers []value.Word) error {
	low, high := registers[s.in[0]], registers[s.in[1]]
	if !r.IsInteger(low) {
		return exception.Type("integer", r.Term(low))
	}
	if !r.IsInteger(high) && high != r.Pool.Atom("inf") && high != r.Pool.Atom("infinite") {
		return exception.Type("integer", r.Term(high))
	}
	registers[s.next.out] = value.None
	return nil
}

func (r *runner) nextNumber(s *step, registers []value.Word) bool {
	r.Meter.Tick()
	number, high := registers[s.in[0]], registers[s.in[1]]
	if last := registers[s.out]; last != value.None {
		number, _ = r.Calculator.Apply(arith.Add, last, value.Int(1)) // adding integers has no error
	}
	registers[s.out] = number
	return high.Tag() == value.TagAtom || r.Calculator.Compare(number, high) <= 0
}
