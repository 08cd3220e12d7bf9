package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
)

// startCount checks the bounds of between/3. Its register then holds value.None
// until the first number.
func (j *join) startCount(s *step, registers []value.Word) error {
	low, high := registers[s.in[0]], registers[s.in[1]]
	if !j.context.IsInteger(low) {
		return exception.Type("integer", j.context.Term(low))
	}
	if !j.context.IsInteger(high) && high != j.context.Pool.Atom("inf") && high != j.context.Pool.Atom("infinite") {
		return exception.Type("integer", j.context.Term(high))
	}
	registers[s.next.out] = value.None
	return nil
}

func (j *join) nextNumber(s *step, registers []value.Word) bool {
	j.context.Meter.Tick()
	number, high := registers[s.in[0]], registers[s.in[1]]
	if last := registers[s.out]; last != value.None {
		number, _ = j.context.Calculator.Apply(arith.Add, last, value.Int(1)) // adding integers has no error
	}
	registers[s.out] = number
	return high.Tag() == value.TagAtom || j.context.Calculator.Compare(number, high) <= 0
}
