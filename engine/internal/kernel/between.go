package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
)

// startBetween runs an opBetween: it checks the bounds of between/3, and sets the
// counter's register to value.None, which tells nextNumber to start at the low bound.
func (e *executor) startBetween(open *step, registers []value.Word) error {
	low, high := registers[open.inputs[0]], registers[open.inputs[1]]
	if !e.context.IsInteger(low) {
		return exception.Type("integer", e.context.Term(low))
	}
	if !e.context.IsInteger(high) && high != e.context.Pool.Atom("inf") && high != e.context.Pool.Atom("infinite") {
		return exception.Type("integer", e.context.Term(high))
	}
	registers[open.next.output] = value.None
	return nil
}

// nextNumber runs an opNextNumber, and reports whether the number is within the high
// bound. A high bound that is an atom means infinity.
func (e *executor) nextNumber(loop *step, registers []value.Word) bool {
	e.context.Meter.Tick()
	number, high := registers[loop.inputs[0]], registers[loop.inputs[1]]
	if last := registers[loop.output]; last != value.None {
		number, _ = e.context.Calculator.Apply(arith.Add, last, value.Int(1)) // adding integers cannot fail
	}
	registers[loop.output] = number
	return high.Tag() == value.TagAtom || e.context.Calculator.Compare(number, high) <= 0
}
