package compile

import (
	"context"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// What is compiled takes more than its terms do. These are in the units of term.MaxSize.
const (
	clauseSize    = 16 // of one that is not a ground fact
	predicateSize = 24
	bytesPerSize  = 32 // of the text, which is read at each link
)

// What a unit of size takes as a term, and a part of a term as code.
const termBytes, partBytes = 24, 64

// mostSteps bounds the work that is not in proportion to the size of the programs.
const mostSteps = 1 << 27

// effort counts the work on a program that is not stored yet, and ends it by
// fault.Abort. A stored one must always link, so it has a nil effort.
type effort struct {
	ctx              context.Context
	steps, nextCheck int
}

func (e *effort) spend(steps int) {
	const checkInterval = 1 << 14
	if e == nil {
		return
	}
	if e.steps += steps; e.steps < e.nextCheck {
		return
	}
	e.nextCheck = e.steps + checkInterval
	if err := e.ctx.Err(); err != nil {
		fault.Abort(err)
	}
	if e.steps > mostSteps {
		fault.Abort(fault.New(fault.TooLarge, "the programs would take too long to compile; "+
			"divide the clauses that have very many goals or variables"))
	}
}

// checkSize refuses programs that are too large together, by fault.Abort.
func checkSize(size int) {
	if size > term.MaxSize {
		fault.Abort(fault.New(fault.TooLarge, "the programs together would exceed the size of %d, where %s, "+
			"and rules count over twice; load facts into relations instead", term.MaxSize, term.SizeRule))
	}
}
