package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
)

// prejoined returns an index on the rows of a plan.Prejoin, and computes them on first use. The
// helpers of a parallel scan share their owner's, and call this under the lock.
func (e *executor) prejoined(lookup *step) eval.Reader {
	state := &e.states[lookup.id]
	if state.reader != nil {
		return state.reader
	}
	streamer := New(e.context).Streamer(lookup.prejoin)
	facts := &rule.Facts{Arity: len(lookup.node.Args)}
	for solutions := streamer.Start(nil); ; {
		row, ok, err := solutions.Next()
		if err != nil {
			fault.Abort(err)
		} else if !ok {
			break
		}
		facts.Rows = append(facts.Rows, row...)
		e.context.Meter.SpendHolding(1, int64(16*cap(facts.Rows)))
	}
	e.kernel.heldBytes += 8*cap(facts.Rows) + 16*len(facts.Rows)
	e.prejoins = append(e.prejoins, streamer)
	state.reader = eval.NewMemoryReader(facts, lookup.bound)
	return state.reader
}
