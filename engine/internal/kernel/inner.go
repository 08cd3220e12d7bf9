package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
)

// innermost returns the words of an answer that are set in the innermost loop that sets any.
func (p *planner) innermost(answer []*symbol) (words rows.Columns) {
	for _, start := range slices.Backward(p.loops) {
		for i, s := range answer {
			if s = s.resolve(); s.kind == structure || s.kind == register && s.register >= start {
				words = words.With(i)
			}
		}
		if words != 0 {
			break
		}
	}
	return words
}

// findInnerLoops chooses the Varying words of the answers, and finds the loops
// that have a quicker way to run than step by step.
func (p *Plan) findInnerLoops(width int) {
	// Rules that call a table derive far more than those that do not.
	const tableWeight = 1000
	p.Varying = rows.Last(width)
	votes := map[rows.Columns]int{}
	for _, s := range p.steps {
		if s.varying == 0 {
			continue
		}
		if votes[s.varying]++; s.delays != noRegister {
			votes[s.varying] += tableWeight
		}
		if votes[s.varying] > votes[p.Varying] {
			p.Varying = s.varying
		}
	}
	for _, s := range p.steps {
		if s.op == opNextFact || s.op == opNextAnswer {
			s.sweep = p.sweepFrom(s)
		}
		// Keeping the results of a single lookup would only copy its index.
		if s.op == opNextAnswer && (s.sweep == nil || len(s.sweep.hops) > 1) {
			s.tail = p.tailFrom(s)
		}
	}
}
