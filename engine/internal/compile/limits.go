package compile

import (
	"context"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// Compiled code takes more memory than its source terms. These constants add the
// difference to a program's size, in the units of term.MaxSize.
const (
	clauseSize    = 16 // for each clause that is not a ground fact
	predicateSize = 24 // for each predicate and each declaration
	bytesPerSize  = 32 // bytes of source text, which is read at each link, per unit
)

// These estimates are charged to the memory limit of a query while it is compiled.
const (
	termBytes = 24 // for each unit of size that the reader reports
	nodeBytes = 64 // for each compiled node of a term or goal
)

// maxSteps bounds the work of checking a program. The size limit alone does not, because
// some of the work grows faster than the size.
const maxSteps = 1 << 27

// budget counts the work of checking a program that is not stored yet. A stored program
// must always link, so it gets a nil budget, which has no limit.
type budget struct {
	ctx              context.Context
	steps, nextCheck int
}

// spend counts work. It calls fault.Abort if the context is done or maxSteps is exceeded.
func (b *budget) spend(steps int) {
	const checkInterval = 1 << 14
	if b == nil {
		return
	}
	b.steps += steps
	if b.steps < b.nextCheck {
		return
	}
	b.nextCheck = b.steps + checkInterval
	if err := b.ctx.Err(); err != nil {
		fault.Abort(err)
	}
	if b.steps > maxSteps {
		fault.Abort(fault.New(fault.TooLarge, "the programs would take too long to compile; "+
			"divide the clauses that have very many goals or variables"))
	}
}

// checkSize calls fault.Abort if the total size of the programs exceeds term.MaxSize.
func checkSize(size int) {
	if size > term.MaxSize {
		fault.Abort(fault.New(fault.TooLarge, "the programs together would exceed the size of %d, where %s, "+
			"and rules count over twice; load facts into relations instead", term.MaxSize, term.SizeRule))
	}
}
