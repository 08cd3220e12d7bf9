package compile

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// Each construct of a clause is analysed by going through all that is inside it,
// so the work is the size of each part times its depth. These bound that work.
const (
	freeDepth   = 32
	mostNesting = 1 << 27
)

func (c *clauseCompiler) spend(steps int) {
	switch {
	case c.meter == nil:
		c.unit.effort.spend(steps)
	case c.unit.level == queryLevel: // the usage does not include the Pool yet
		c.meter.SpendHolding(steps, c.pool.Bytes())
	default:
		c.meter.Spend(steps)
	}
}

// weigh counts one part of the clause, without its arguments. It reports a
// program or query that has too much nesting by fault.Abort.
func (c *clauseCompiler) weigh(t term.Term) {
	if c.unit.level == queryLevel {
		c.pool.Hold(partBytes)
	}
	c.spend(1 + c.depth)
	if c.depth <= freeDepth {
		return
	}
	bytes := 0
	switch t := t.(type) {
	case term.Atom:
		bytes = len(t)
	case *term.Var:
		bytes = len(t.Name)
	case *term.Compound:
		bytes = len(t.Name)
	case term.Big:
		bytes = t.BitLen()
	}
	if c.unit.nesting == nil {
		c.unit.nesting = map[string]int{}
	}
	program := c.clause.Place.Program
	if c.unit.nesting[program] += (c.depth - freeDepth) * (1 + bytes/8); c.unit.nesting[program] <= mostNesting {
		return
	}
	const advice = "too many goals are nested too deeply; give some of the inner ones a predicate of their own"
	if program == "" {
		fault.Abort(fault.New(fault.TooLarge, advice))
	}
	fault.Abort(errorAt(c.source.pos, fault.TooLarge, advice))
}
