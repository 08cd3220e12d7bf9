package kernel

import (
	"errors"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// filter is a test between a fixed and the varying word of an answer, such as
// X \== Y. Inside a tail it would make the results differ for each X, so it is
// left out of the tail and applied to its results.
//
// The goals after it then run for values that it would have stopped. If one of
// those raises an error, the query gives up on the tail and runs step by step.
type filter struct {
	*step
	fixed, varying int // registers
}

// abandonTail is what running a tail with filters gives in place of an error.
var abandonTail = &tabling.Failure{}

var errNotANumber = errors.New("a skipped comparison has to evaluate its side")

// filtersOf returns the filters after a step, if all that follows it is one conjunction.
func (p *Plan) filtersOf(s *step) (filters []filter) {
	var tests []*step
	at := s.next
	for loop := s; at.op != opAnswer; at = at.next {
		if at.op >= opNextAnswer || at.fail != nil && at.fail != loop {
			return nil
		}
		switch {
		case at.op == opNextFact || at.op == opNextNumber:
			loop = at
		case at.op == opDiffer || at.op == opTest || at.op == opCompare && at.left.IsSlot() && at.right.IsSlot():
			tests = append(tests, at)
		}
		if at.next.op == opAnswer && at.next.fail != loop {
			return nil
		}
	}
	fixed, varying := p.split(at)
	for _, test := range tests {
		used := slices.Concat(test.in, test.left.Slots(), test.right.Slots())
		if i := slices.Index(used, varying[0]); len(varying) == 1 && len(used) == 2 && i >= 0 && slices.Contains(fixed, used[1-i]) {
			filters = append(filters, filter{test, used[1-i], varying[0]})
		}
	}
	return filters
}

// skipped reports whether a test is a filter of the tail that is running.
func (j *join) skipped(s *step) bool { return s.hoisted && j.kernel.collecting != nil }

// checkNumber stands in for a comparison that is skipped.
func (j *join) checkNumber(registers []value.Word) error {
	if heap.IsNumber(registers[j.kernel.collecting.tail.filters[0].varying]) {
		return nil
	}
	return errNotANumber
}

// applicable reports whether the filters can be applied without an error.
func (t *tail) applicable(registers []value.Word) bool {
	return !slices.ContainsFunc(t.filters, func(f filter) bool { return f.op == opCompare && !heap.IsNumber(registers[f.fixed]) })
}

// apply removes the words that fail a filter.
func (t *tail) apply(c *eval.Context, registers, words []value.Word) []value.Word {
	for _, f := range t.filters {
		kept := words[:0]
		for _, w := range words {
			if registers[f.varying] = w; f.holds(c, registers) {
				kept = append(kept, w)
			}
		}
		words = kept
	}
	return words
}

func (f filter) holds(c *eval.Context, registers []value.Word) bool {
	switch f.op {
	case opDiffer:
		return registers[f.fixed] != registers[f.varying]
	case opTest:
		return f.test(c, registers[f.in[0]], registers[f.in[1]])
	}
	holds, _ := c.Test(f.comparison, f.left, f.right, registers) // both are numbers
	return holds
}
