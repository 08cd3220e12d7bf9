package kernel

import "slices"

// findInnerLoops chooses the Varying word of the answers, and finds the sweeps.
func (p *Plan) findInnerLoops() {
	// Registers are numbered in the order they are set, so the highest changes
	// most often. Rules that call a table derive far more than those that do not.
	const tableWeight = 1000
	var votes []int
	for _, s := range p.steps {
		if s.op != opAnswer || len(s.in) == 0 {
			continue
		}
		if votes == nil {
			votes = make([]int, len(s.in))
		}
		latest := slices.Index(s.in, slices.Max(s.in))
		if votes[latest]++; s.delays != noRegister {
			votes[latest] += tableWeight
		}
	}
	if votes == nil {
		return
	}
	p.Varying = slices.Index(votes, slices.Max(votes))
	for _, s := range p.steps {
		if s.op == opNextFact || s.op == opNextAnswer {
			s.sweep = p.sweepFrom(s)
		}
	}
}
