package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// innermost selects the words of an answer that are set by the innermost loop that sets
// any of them. A structure is built anew for each answer, so it always counts.
func (p *planner) innermost(answer []*symbol) (words rows.Columns) {
	for _, start := range slices.Backward(p.branch.loops) {
		for i, word := range answer {
			word = word.resolve()
			if word.kind == structure || (word.kind == register && word.register >= start) {
				words = words.With(i)
			}
		}
		if words != 0 {
			break
		}
	}
	return words
}

// chooseVarying sets Varying for answers of the given width. Each opAnswer votes for the
// words that its own innermost loop changes.
func (p *Plan) chooseVarying(width int) {
	// Rules that call a table derive far more answers than rules that do not.
	const tableWeight = 1000
	p.Varying = rows.Last(width)
	votes := map[rows.Columns]int{}
	for _, answer := range p.steps {
		if answer.varying == 0 {
			continue
		}
		votes[answer.varying]++
		if answer.delays != noRegister {
			votes[answer.varying] += tableWeight
		}
		if votes[answer.varying] > votes[p.Varying] {
			p.Varying = answer.varying
		}
	}
}

// optimiseInnerLoops gives each loop over rows a vectorised join and a memoised suffix,
// where they apply. Varying must be set.
func (p *Plan) optimiseInnerLoops() {
	for _, loop := range p.steps {
		if loop.op == opNextFact || loop.op == opNextAnswer {
			loop.vectorJoin = p.vectorJoinFrom(loop)
		}
		// Memoising the results of a single lookup would only copy its index.
		if loop.op == opNextAnswer && (loop.vectorJoin == nil || len(loop.vectorJoin.hops) > 1) {
			loop.suffix = p.suffixFrom(loop)
		}
	}
}

// splitAnswer returns the registers of an opAnswer's fixed words and of its varying words.
func (p *Plan) splitAnswer(answer *step) (fixed, varying []int) {
	for word, register := range answer.inputs {
		if p.Varying.Has(word) {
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
	return slices.Concat(s.inputs, s.left.Slots(), s.right.Slots())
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
