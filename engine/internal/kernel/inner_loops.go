package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// chooseVarying sets Varying for answers of the given width. Each opAnswer votes for the
// words that its own innermost loop changes.
func (c *Code) chooseVarying(width int) {
	// Rules that call a table derive far more answers than rules that do not.
	const tableWeight = 1000
	c.Varying = rows.Last(width)
	votes := map[rows.Columns]int{}
	for _, answer := range c.steps {
		if answer.varying == 0 {
			continue
		}
		votes[answer.varying]++
		if answer.delays != noRegister {
			votes[answer.varying] += tableWeight
		}
		if votes[answer.varying] > votes[c.Varying] {
			c.Varying = answer.varying
		}
	}
}

// optimiseInnerLoops chooses the Varying words, and gives each loop that has a faster way to
// run than one row at a time that way.
func (c *Code) optimiseInnerLoops(target Target) {
	pattern := c.Form.Pattern
	addsToSets := pattern.Predicate.Modes == nil && pattern.Predicate.Tabled && pattern.Reported() > 0
	c.Varying = target.Varying
	if addsToSets && !target.Job {
		c.chooseVarying(pattern.Reported())
	}
	for _, loop := range c.steps {
		if loop.op != opNextFact && loop.op != opNextAnswer || target.Counted {
			continue
		}
		loop.prefetches = prefetchesOf(loop)
		if next := loop.next; next.op == opCollect && next.opener.spec.OnlyCounts() && next.fail == loop && len(next.errors) == 0 {
			loop.counter = next
		} else if scan := parallelScanOf(loop, target); scan != nil {
			loop.parallel = scan
		} else if addsToSets {
			isInput := loop == c.entry && c.Input != nil
			loop.vectorJoin = c.vectorJoinFrom(loop)
			// Memoising the results of a single lookup would only copy its index.
			// A suffix would also give its answers for only one passenger of each run.
			if (loop.op == opNextAnswer && c.entry.passenger == nil || isInput) && (loop.vectorJoin == nil || len(loop.vectorJoin.hops) > 1) {
				loop.suffix = c.suffixFrom(loop, target)
			}
			if isInput && loop.vectorJoin == nil && loop.suffix == nil {
				loop.passenger = c.passengerOf(loop)
			}
		}
		loop.inBatches = loop.parallel != nil || loop.counter != nil || loop.vectorJoin != nil || loop.suffix != nil || loop.passenger != nil
	}
}

// splitAnswer returns the registers of an opAnswer's fixed words and of its varying words.
func (c *Code) splitAnswer(answer *step) (fixed, varying []int) {
	for word, register := range answer.inputs {
		if c.Varying.Has(word) {
			varying = append(varying, register)
		} else {
			fixed = append(fixed, register)
		}
	}
	return fixed, varying
}

// loadsOf returns the step's loads into any of the given registers.
func (s *step) loadsOf(registers []int) []load {
	return slices.DeleteFunc(slices.Clone(s.loads), func(l load) bool { return !slices.Contains(registers, l.register) })
}

// columnOf returns the column of the step's rows that is loaded into a register, if any.
func (s *step) columnOf(register int) (column int, ok bool) {
	if loads := s.loadsOf([]int{register}); len(loads) > 0 {
		return loads[0].column, true
	}
	return 0, false
}

// registersRead returns the registers that the step reads, as inputs or in expressions.
func (s *step) registersRead() []int {
	return slices.Concat(s.inputs, s.errors, s.left.Slots(), s.right.Slots())
}

// batchWords is how many words a vectorised join or a memoised suffix buffers before it
// passes them on. It is small enough that the buffer stays in the processor's cache.
const batchWords = 1024

// groupEnd returns the offset of the first row that differs from row 0 in a fixed column,
// or len(rows) if there is none.
func groupEnd(fixed []load, rows []value.Word, stride int) int {
	if len(fixed) == 0 {
		return len(rows)
	}
	end := stride
	for ; end < len(rows); end += stride {
		for _, l := range fixed {
			if rows[end+l.column] != rows[l.column] {
				return end
			}
		}
	}
	return end
}
