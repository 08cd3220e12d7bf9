package compile

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// The compiler analyses each construct by walking everything inside it, so a node costs its
// size times its depth. Depth up to freeDepth is not counted, and the rest of that cost
// must stay within maxNestingWork for each program or query.
const (
	freeDepth      = 32
	maxNestingWork = 1 << 27
)

// spend counts work against the query's meter or, for a program, against the unit's budget.
func (c *clauseCompiler) spend(steps int) {
	switch {
	case c.meter == nil:
		c.unit.budget.spend(steps)
	case c.unit.level == queryLevel: // The meter does not count the Pool until the query runs.
		c.meter.SpendHolding(steps, c.pool.Bytes())
	default:
		c.meter.Spend(steps)
	}
}

// chargeNode counts the cost of one node of the clause, without its arguments. It calls
// fault.Abort if the program or query exceeds maxNestingWork.
func (c *clauseCompiler) chargeNode(node term.Term) {
	if c.unit.level == queryLevel {
		c.pool.AddBytes(nodeBytes)
	}
	c.spend(1 + c.depth)
	if c.depth <= freeDepth {
		return
	}
	bytes := 0
	switch node := node.(type) {
	case term.Atom:
		bytes = len(node)
	case *term.Var:
		bytes = len(node.Name)
	case *term.Compound:
		bytes = len(node.Name)
	case term.Big:
		bytes = node.BitLen()
	}
	if c.unit.nesting == nil {
		c.unit.nesting = map[string]int{}
	}
	program := c.clause.Place.Program
	c.unit.nesting[program] += (c.depth - freeDepth) * (1 + bytes/8)
	if c.unit.nesting[program] <= maxNestingWork {
		return
	}
	const advice = "too many goals are nested too deeply; give some of the inner ones a predicate of their own"
	if program == "" {
		fault.Abort(fault.New(fault.TooLarge, advice))
	}
	fault.Abort(errorAt(c.source.pos, fault.TooLarge, advice))
}
