package kernel

import "slices"

// findInnerLoops chooses the Varying word of the answers, and marks the steps
// whose rows can go to the table in one call.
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
		if (s.op == opNextFact || s.op == opNextAnswer) && s.next.op == opAnswer {
			s.column, s.drains = s.soleColumn(p.Varying)
		}
	}
}

// soleColumn returns the column that gives the varying word of the answer, if no other word comes from the row.
func (s *step) soleColumn(varying int) (column int, ok bool) {
	for _, l := range s.loads {
		for word, register := range s.next.in {
			switch {
			case register != l.register:
			case word != varying:
				return 0, false
			default:
				column, ok = l.column, true
			}
		}
	}
	return column, ok
}
