package kernel

import (
	"errors"
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// filter is a test between a fixed word and the varying word of an answer, such as
// X \== Y. Inside a memoised suffix it would make the results differ for each X, so the
// suffix skips the test, and it is applied to the suffix's results afterwards.
//
// The goals after the test then run for values that it would have rejected. If such a
// goal raises an error, or has arithmetic that could take long, the query stops memoising the suffix and runs it step by step.
type filter struct {
	*step
	fixed, varying int // registers
}

// abandonSuffix is a sentinel, not a real failure. It says that a suffix with filters met
// an error that the filters might have prevented, and must be run step by step.
var abandonSuffix = &tabling.Failure{}

// errNeedsFilters makes the runner abandon a suffix. It never reaches the user.
var errNeedsFilters = errors.New("a step must not run while the filters are skipped")

// filtersOf returns the tests after an opNextAnswer that can be filters. There are none
// unless the steps from there to the opAnswer are one conjunction that calls no table.
func (c *Code) filtersOf(start *step) (filters []filter) {
	var tests []*step
	at := start.next
	for loop := start; at.op != opAnswer; at = at.next {
		// In a conjunction, every step that can fail goes back to the nearest loop.
		if at.op > opNextFact && at.op != opNextNumber && at.op != opBetween || at.fail != nil && at.fail != loop {
			return nil
		}
		switch {
		case at.op == opNextFact:
			loop = at
		case at.op == opNextNumber:
			loop = at
			tests = nil // without its guards, a count could be endless
		case at.flag != noRegister:
			return nil
		case at.op == opCompare && (!at.left.IsSlot() || !at.right.IsSlot()):
		case at.op == opDiffer, at.op == opTest, at.op == opCompare:
			tests = append(tests, at)
		}
		if at.next.op == opAnswer && at.next.fail != loop {
			return nil
		}
	}
	fixed, varying := c.splitAnswer(at)
	for _, test := range tests {
		operands := test.registersRead()
		if len(varying) != 1 || len(operands) != 2 {
			continue
		}
		i := slices.Index(operands, varying[0])
		if i >= 0 && slices.Contains(fixed, operands[1-i]) {
			filters = append(filters, filter{step: test, fixed: operands[1-i], varying: varying[0]})
		}
	}
	return filters
}

// skipped reports whether a test is a filter of the suffix that is being collected.
func (e *executor) skipped(test *step) bool { return test.hoisted && e.kernel.collecting != nil }

// checkNumber runs in place of a skipped comparison. It makes sure that the varying word
// is a number, so that applyFilters can compare it later without an error.
func (e *executor) checkNumber(registers []value.Word) error {
	if heap.IsNumber(registers[e.kernel.collecting.suffix.filters[0].varying]) {
		return nil
	}
	return errNeedsFilters
}

// canFilter reports whether every fixed word that a filter compares arithmetically is a
// number, so that applyFilters cannot meet an error.
func (s *joinSuffix) canFilter(registers []value.Word) bool {
	return !slices.ContainsFunc(s.filters, func(f filter) bool { return f.op == opCompare && !heap.IsNumber(registers[f.fixed]) })
}

// applyFilters removes, in place, the varying words that fail a filter. It overwrites the
// varying word's register.
func (e *executor) applyFilters(s *joinSuffix, registers, words []value.Word) []value.Word {
	for _, f := range s.filters {
		kept := words[:0]
		for _, word := range words {
			registers[f.varying] = word
			if e.passes(f, registers) {
				kept = append(kept, word)
			}
		}
		words = kept
	}
	return words
}

// passes reports whether a filter holds.
func (e *executor) passes(f filter, registers []value.Word) bool {
	if f.op == opDiffer {
		return registers[f.fixed] != registers[f.varying]
	}
	if f.op == opCompare {
		if x, y := f.left.Small(registers), f.right.Small(registers); x.Tag() == value.TagInt && y.Tag() == value.TagInt {
			return f.comparison.HoldsFor(x.Int(), y.Int())
		}
	}
	e.kernel.acquire()
	defer e.kernel.release()
	if f.op == opTest {
		return f.test(e.context, registers[f.inputs[0]], registers[f.inputs[1]])
	}
	holds, _ := e.context.Test(f.comparison, f.left, f.right, registers) // both sides are numbers, so there is no error
	return holds
}
