package kernel

import (
	"cmp"
	"errors"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
	"github.com/ddbd/ddbd/wfs"
)

// doneStep is the step to jump to in order to end an activation early.
var doneStep = &step{op: opDone}

// emptyRow stands in for an answer that has no words, so that a cursor can hold it.
var emptyRow = []value.Word{value.None}

// run runs the innermost activation from a step until the activation ends or is blocked.
// While a memoised suffix is being collected, run is called recursively, and that call
// returns when control backtracks to the step that owns the suffix.
func (r *runner) run(at *step) *tabling.Failure {
	registers, cursors := r.frame()
	for {
		if at.op < opCall {
			at = r.advance(at, registers, cursors)
		}
		var err error
		next := at.fail
		switch at.op {
		case opDone:
			r.deactivate()
			return nil
		case opNextFact, opNextAnswer:
			if at == r.kernel.collecting {
				return nil
			}
			var failure *tabling.Failure
			next, failure = r.nextRows(at, registers, &cursors[at.cursor])
			if failure != nil {
				return failure
			}
		case opCall:
			next, err = r.call(at, registers, &cursors[at.next.cursor])
			if next == nil && err == nil {
				return nil // blocked
			}
		case opAnswer:
			next, err = r.answer(at, registers)
		default: // advance stops at any other step only for an error
			err = r.kernel.err
			r.kernel.err = nil
		}
		if err != nil {
			if r.kernel.collecting != nil && r.kernel.collecting.suffix.filters != nil {
				return abandonSuffix // a skipped filter might have prevented the error
			}
			return r.fail(at, registers, err)
		}
		at = next
	}
}

// delaysIn returns the delay list of the derivation that has reached the step.
func (s *step) delaysIn(registers []value.Word) wfs.Delays {
	if s.delays == noRegister {
		return 0
	}
	return wfs.Delays(registers[s.delays])
}

// fail ends the innermost activation because a step raised an error.
func (r *runner) fail(at *step, registers []value.Word, err error) *tabling.Failure {
	var raised *exception.Exception
	if errors.As(err, &raised) {
		at.annotate(raised)
		raised.Where = cmp.Or(raised.Where, r.family.Where())
	}
	failure := &tabling.Failure{Err: err, Undefined: at.delaysIn(registers) != 0}
	r.deactivate()
	return failure
}

// call runs an opCall, and returns the step to go to. It returns nil if the table is not
// ready; the activation is then blocked, and runs the same opCall again when it is
// continued. If the table is ready but incomplete, call suspends the rest of the clause
// and backtracks.
func (r *runner) call(at *step, registers []value.Word, pending *cursor) (*step, error) {
	active := r.active()
	table := active.called
	active.called = 0
	if table == 0 {
		state := &r.states[at.id]
		if state.family == nil {
			state.family = r.context.Family(at.pattern)
		}
		state.family.Calls++
		var ready bool
		table, ready = r.context.Space.Call(state.family.Family, r.gather(at.inputs, registers))
		if !ready {
			r.block(at, table)
			return nil, nil
		}
	}
	delays := at.delaysIn(registers)
	if !r.context.Space.Complete(table) {
		return at.fail, r.context.Space.Suspend(table, at.negated, at.next.id, registers[:at.live], delays)
	}
	if at.pattern.Reported() > 0 {
		*pending = cursor{table: table}
		return at.next, nil
	}
	// The call binds nothing, so its truth value is enough and the opNextAnswer is skipped.
	truth := r.context.Space.Truth(table)
	if at.negated {
		truth, _ = r.context.Space.NafTabled(table)
	}
	switch truth {
	case wfs.False:
		return at.fail, nil
	case wfs.Undefined:
		delays = delays.WithUndefined()
	}
	*pending = cursor{}
	registers[at.next.delays] = value.Word(delays)
	return at.next.next, nil
}

// nextRows runs an opNextAnswer or opNextFact, and returns the step to go to. It consumes
// whole batches if the step has a vectorised join or a memoised suffix and the derivation
// has no delays. Otherwise it loads one row.
func (r *runner) nextRows(loop *step, registers []value.Word, pending *cursor) (*step, *tabling.Failure) {
	for {
		if len(pending.rows) == 0 {
			if end := r.refill(loop, registers, pending); end != nil {
				return end, nil
			}
		}
		batch := pending.rows
		switch {
		case loop.suffix == nil && loop.vectorJoin == nil, loop.delaysIn(registers) != 0, r.states[loop.id].suffixAbandoned:
			r.context.Meter.Tick()
			loop.load(registers, batch)
			pending.rows = batch[loop.stride:]
			return loop.next, nil
		case loop.suffix == nil:
			r.runVectorJoin(loop, registers, batch)
		default:
			failure := r.runSuffix(loop, registers, batch)
			if failure == abandonSuffix {
				r.states[loop.id].suffixAbandoned = true
				continue // Redo the whole batch; the table ignores duplicate answers.
			}
			if failure != nil {
				return nil, failure
			}
		}
		pending.rows = nil
		if loop.op == opNextFact {
			return loop, nil // advance fetches the next batch of facts
		}
	}
}

// refill gives a cursor its next batch of answers and returns nil. If there are no more
// answers, it returns the step to go to.
func (r *runner) refill(loop *step, registers []value.Word, pending *cursor) (end *step) {
	var batch tabling.Batch
	switch pending.table {
	case fromSuspension:
		batch = r.context.Space.Feed(r.active().resumed)
		if batch.Count == 0 {
			// The activation that suspended has already tried the earlier alternatives.
			return doneStep
		}
	case 0:
		return loop.fail
	default:
		var next int
		batch, next = r.context.Space.Read(pending.table, int(pending.more), loop.opener.delaysIn(registers))
		if batch.Count == 0 {
			return loop.fail
		}
		pending.more = uint32(next)
	}
	registers[loop.delays] = value.Word(batch.Delays)
	pending.rows = batch.Rows
	if len(pending.rows) == 0 {
		pending.rows = emptyRow
	}
	return nil
}

// answer runs an opAnswer, and returns the step to go to. The activation ends if the
// answer completes its table early.
func (r *runner) answer(at *step, registers []value.Word) (*step, error) {
	table := r.active().table
	row := r.gather(at.inputs, registers)
	delays := at.delaysIn(registers)
	switch {
	case r.kernel.collecting != nil:
		r.collectAnswer(row, registers)
	case r.family.Modes != nil && delays != 0:
		return nil, eval.UndefinedInModed(r.family)
	case r.family.Modes != nil:
		r.context.Space.Improve(table, row)
	case r.context.Space.Add(table, row, delays):
		return doneStep, nil
	}
	return at.fail, nil
}
