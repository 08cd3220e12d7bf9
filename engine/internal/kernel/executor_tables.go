package kernel

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
	"github.com/ddbd/ddbd/wfs"
)

// doneStep is the step to jump to in order to end a run early.
var doneStep = &step{op: opDone}

// emptyRow stands in for a row that has no words, so that a cursor can hold it.
var emptyRow = []value.Word{value.None}

// run runs from a step until the code ends, a stream has a solution, or an activation is
// blocked. While a memoised suffix is being collected, run is called recursively, and that
// call returns when control backtracks to the step that owns the suffix.
func (e *executor) run(at *step, f *frame) (ended bool, _ *tabling.Failure) {
	for {
		if at.op < opCall {
			at = e.advance(at, f)
		}
		var err error
		next := at.fail
		switch {
		case e.kernel.err != nil:
			err = e.kernel.err
			e.kernel.err = nil
		case at.op == opAnswer && e.family == nil && e.sink == nil:
			e.yielded = at
			return false, nil
		case at.op == opAnswer:
			next, err = e.answer(at, f.registers)
		case at.op == opDone:
			return true, nil
		case at.op == opCall:
			next, err = e.call(at, f)
			if next == nil && err == nil {
				return false, nil // blocked
			}
		case at == e.kernel.collecting:
			return false, nil
		default:
			var failure *tabling.Failure
			next, failure = e.nextRows(at, f)
			if failure != nil {
				return true, failure
			}
		}
		if err != nil {
			if e.kernel.collecting != nil && e.kernel.collecting.suffix.filters != nil {
				return true, abandonSuffix // a skipped filter might have prevented the error
			}
			return true, e.failure(at, f.registers, err)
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

func (e *executor) failure(at *step, registers []value.Word, err error) *tabling.Failure {
	var raised *exception.Exception
	if errors.As(err, &raised) && e.family != nil {
		raised.Where = cmp.Or(raised.Where, e.family.Where())
	}
	return &tabling.Failure{Err: err, Undefined: at.delaysIn(registers) != 0}
}

// call runs an opCall, and returns the step to go to. If the table is not ready, an executor
// that fills tables returns nil; its activation is then blocked, and runs the same opCall again
// when it is continued. If the table is ready but incomplete, call suspends the rest of the
// clause and backtracks.
func (e *executor) call(at *step, f *frame) (*step, error) {
	space, registers, loop := e.context.Space, f.registers, at.next
	delays := at.delaysIn(registers)
	var table tabling.Table
	if e.family != nil {
		active := e.kernel.active()
		table, active.called = active.called, 0
	}
	if table == 0 {
		callee := e.familyOf(at)
		callee.Calls++
		key := e.gather(at.inputs, registers)
		if callee.Index != nil {
			found, _, _ := callee.Index.Rows(key) // an index in memory has no errors, and one batch
			return e.readIndex(at, f, found), nil
		}
		var ready bool
		table, ready = space.Call(callee.Family, key)
		if !ready && e.family != nil {
			e.block(at, table)
			return nil, nil
		} else if !ready {
			if failure := space.Evaluate(); failure != nil {
				return nil, failure.Err
			}
		}
	}
	if !space.Complete(table) {
		if at.sealed {
			return nil, e.unstratified(table)
		}
		return at.fail, space.Suspend(table, at.negated, loop.id, registers[:at.live], delays)
	}
	if at.pattern.Reported() > 0 {
		f.cursors[loop.cursor] = cursor{table: table}
		return loop, nil
	}
	// The call binds nothing, so its truth value is enough and the opNextAnswer is skipped.
	truth := space.Truth(table)
	if at.negated {
		truth, _ = space.NafTabled(table)
	}
	switch truth {
	case wfs.False:
		return at.fail, nil
	case wfs.Undefined:
		delays = delays.WithUndefined()
	}
	f.cursors[loop.cursor] = cursor{}
	registers[loop.delays] = value.Word(delays)
	return loop.next, nil
}

func (e *executor) familyOf(call *step) *eval.Family {
	state := &e.states[call.id]
	if state.family == nil {
		state.family = e.context.Family(call.pattern)
	}
	return state.family
}

// readIndex answers an opCall from the rows that an index on the whole relation has for its key.
func (e *executor) readIndex(at *step, f *frame, found []value.Word) *step {
	loop := at.next
	f.registers[loop.delays] = value.Word(at.delaysIn(f.registers))
	if at.pattern.Reported() > 0 {
		f.cursors[loop.cursor] = cursor{rows: found}
		return loop
	}
	if (len(found) > 0) == at.negated {
		return at.fail
	}
	f.cursors[loop.cursor] = cursor{}
	return loop.next
}

func (e *executor) unstratified(table tabling.Table) error {
	space := e.context.Space
	space.DependOn(table)
	return exception.Unsound(fault.Unstratified, fmt.Sprintf(
		"an aggregate needs all answers of %s, which is waiting for this call (%s); recursion through an aggregate "+
			"works only where the data has no cycle. For a least or greatest value, use a moded table",
		space.Family(table).Predicate, space.Loop(table)))
}

// nextRows runs an opNextAnswer, or an opNextFact that runs in batches, and returns the step to
// go to. It consumes whole batches if the derivation has no delays, and otherwise loads one row.
func (e *executor) nextRows(loop *step, f *frame) (*step, *tabling.Failure) {
	registers, pending := f.registers, &f.cursors[loop.cursor]
	for {
		if len(pending.rows) == 0 {
			if loop.op == opNextFact {
				return loop, nil // advance fetches the next batch of facts
			}
			if end := e.refill(loop, registers, pending); end != nil {
				return end, nil
			}
		}
		batch := pending.rows
		switch {
		case !loop.inBatches || loop.delaysIn(registers) != 0 || e.states[loop.id].abandoned:
			e.meter.Tick()
			loop.load(registers, batch)
			pending.rows = batch[loop.stride:]
			return loop.next, nil
		case loop.passenger != nil:
			pending.rows = batch[e.loadRun(loop, registers, batch):]
			return loop.next, nil
		case loop.parallel != nil:
			e.scanInParallel(loop, f)
			if err := e.kernel.err; err != nil {
				e.kernel.err = nil
				return nil, e.failure(loop, registers, err)
			}
			return loop, nil
		case loop.counter != nil && e.morsel != nil:
			e.meter.Spend(1 + len(batch)/64)
			e.morsel.count += len(batch) / loop.stride
		case loop.counter != nil:
			e.meter.Spend(1 + len(batch)/64)
			f.collectors[loop.counter.opener.collector].Count(len(batch) / loop.stride)
		case loop.suffix == nil:
			e.runVectorJoin(loop, registers, batch)
		default:
			failure := e.runSuffix(loop, f, batch)
			if failure == abandonSuffix {
				e.states[loop.id].abandoned = true
				continue // Redo the whole batch; duplicate answers are ignored.
			}
			if failure != nil {
				return nil, failure
			}
		}
		pending.rows = nil
	}
}

// refill gives a cursor its next batch of answers and returns nil. If there are no more answers,
// it returns the step to go to.
func (e *executor) refill(loop *step, registers []value.Word, pending *cursor) (end *step) {
	var batch tabling.Batch
	switch pending.table {
	case fromSuspension:
		batch = e.context.Space.Feed(e.kernel.active().resumed)
		if batch.Count == 0 {
			// The activation that suspended has already tried the earlier alternatives.
			return doneStep
		}
	case 0:
		return loop.fail
	default:
		var next int
		batch, next = e.context.Space.Read(pending.table, int(pending.more), loop.opener.delaysIn(registers))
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

// answer runs an opAnswer, and returns the step to go to. An activation ends if the answer
// completes its table early.
func (e *executor) answer(at *step, registers []value.Word) (*step, error) {
	row := e.gatherCopy(at.inputs, registers)
	delays := at.delaysIn(registers)
	switch {
	case e.kernel.collecting != nil:
		e.collectAnswer(row, registers)
	case e.passengers != nil:
		e.follow(e.code.entry.passenger.hops, row, e.passengers, e.code.entry.stride)
	case e.sink != nil:
		e.sink.Add(row)
	case e.family.Modes != nil && delays != 0:
		return nil, eval.UndefinedInModed(e.family)
	case e.family.Modes != nil:
		e.context.Space.Improve(e.kernel.active().table, row)
	case e.context.Space.Add(e.kernel.active().table, row, delays):
		return doneStep, nil
	}
	return at.fail, nil
}

// addEach adds true answers that differ only in their varying words, which are taken from each
// multiple of stride in words.
func (e *executor) addEach(row, words []value.Word, stride int) {
	if e.sink != nil {
		e.sink.AddEach(row, words, stride)
	} else {
		e.context.Space.AddEach(e.kernel.active().table, row, words, stride)
	}
}
