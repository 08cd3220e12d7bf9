package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
)

// executor runs the steps of one Plan that need no table, within one query. Both runner
// and stream are built on it.
type executor struct {
	kernel  *Kernel
	context *eval.Context
	plan    *Plan
	states  []stepState // indexed by step.id
}

// stepState is what one query keeps for a step, since the Plan itself is shared. Each
// field is filled when it is first needed.
type stepState struct {
	reader          eval.Reader  // the facts that an opNextFact reads
	family          *eval.Family // the family that an opCall calls
	memo            *suffixMemo  // the results of the step's memoised suffix
	suffixAbandoned bool         // the suffix met an error, so the query runs it step by step
}

func (k *Kernel) newExecutor(plan *Plan) executor {
	return executor{k, k.context, plan, make([]stepState, len(plan.steps))}
}

// advance runs the plan from a step, and returns the first step that the caller must
// handle: one that needs a table, starts a vectorised join or a memoised suffix, gives
// an answer or ends the plan. If a step raises an error, advance stores the error in
// Kernel.err and returns that step.
func (e *executor) advance(at *step, registers []value.Word, cursors []cursor) *step {
	for {
		var err error
		ok := true
		switch at.op {
		case opSet:
			registers[at.output] = at.word
		case opEqual:
			ok = registers[at.inputs[0]] == registers[at.inputs[1]]
		case opDiffer:
			ok = e.skipped(at) || registers[at.inputs[0]] != registers[at.inputs[1]]
		case opTest:
			ok = e.skipped(at) || at.test(e.context, registers[at.inputs[0]], registers[at.inputs[len(at.inputs)-1]])
		case opCompare:
			if e.skipped(at) {
				err = e.checkNumber(registers)
			} else {
				ok, err = e.context.Test(at.comparison, at.left, at.right, registers)
			}
		case opIs:
			registers[at.output], err = e.context.Calculate(at.left, registers)
		case opBuild:
			registers[at.output] = e.context.Pool.Compound(value.Functor(at.word), e.gather(at.inputs, registers))
		case opMatch:
			ok = e.match(at, registers)
		case opLookup:
			cursors[at.next.cursor].setRows(e.reader(at).Rows(e.gather(at.inputs, registers)))
		case opFewer:
			ok = e.fewer(at, registers)
		case opNextFact:
			pending := &cursors[at.cursor]
			if len(pending.rows) == 0 && pending.more != 0 {
				pending.setRows(e.states[at.id].reader.More(eval.Cursor(pending.more)))
				continue
			}
			ok = len(pending.rows) > 0
			if ok {
				if at.vectorJoin != nil && e.kernel.collecting == nil && at.vectorJoin.answer.delaysIn(registers) == 0 {
					return at
				}
				e.context.Meter.Tick()
				at.load(registers, pending.rows)
				pending.rows = pending.rows[at.stride:]
			}
		case opNextAnswer:
			pending := &cursors[at.cursor]
			ok = len(pending.rows) > 0
			if at.vectorJoin != nil || at.suffix != nil || (!ok && pending.table != 0) {
				return at
			}
			if ok {
				e.context.Meter.Tick()
				at.load(registers, pending.rows)
				pending.rows = pending.rows[at.stride:]
			}
		case opBetween:
			err = e.startBetween(at, registers)
		case opNextNumber:
			ok = e.nextNumber(at, registers)
		default:
			return at
		}
		switch {
		case err != nil:
			e.kernel.err = err
			return at
		case ok:
			at = at.next
		default:
			at = at.fail
		}
	}
}

// fewer runs an opFewer. It stops reading the facts of the keyed lookup as soon as they
// are as many as the rival's, so the test costs no more than the cheaper of the two.
func (e *executor) fewer(choice *step, registers []value.Word) bool {
	reader := e.context.Reader(choice.goal, choice.bound)
	wordsLeft := e.context.FactCount(choice.rival) * len(choice.goal.Args)
	var found cursor
	found.setRows(reader.Rows(e.gather(choice.inputs, registers)))
	for len(found.rows) < wordsLeft {
		e.context.Meter.Tick()
		if found.more == 0 {
			return true
		}
		wordsLeft -= len(found.rows)
		found.setRows(reader.More(eval.Cursor(found.more)))
	}
	return false
}

// load copies the columns that the step needs from a row into their registers.
func (s *step) load(registers, row []value.Word) {
	for _, l := range s.loads {
		registers[l.register] = row[l.column]
	}
}

// gather returns the values of some registers as a row, valid until the next gather.
func (e *executor) gather(from []int, registers []value.Word) []value.Word {
	row := e.kernel.row[:0]
	for _, i := range from {
		row = append(row, registers[i])
	}
	e.kernel.row = row
	return row
}

// match runs an opMatch.
func (e *executor) match(at *step, registers []value.Word) bool {
	word := registers[at.inputs[0]]
	if word.Tag() != value.TagCompound {
		return false
	}
	functor, args := e.context.Pool.Parts(word)
	if functor == value.Functor(at.word) {
		at.load(registers, args)
	}
	return functor == value.Functor(at.word)
}

// reader returns the Reader of an opLookup. It is stored under the id of the following
// opNextFact, which uses it to fetch further rows.
func (e *executor) reader(lookup *step) eval.Reader {
	state := &e.states[lookup.next.id]
	if state.reader == nil {
		state.reader = e.context.Reader(lookup.goal, lookup.bound)
	}
	return state.reader
}

// setRows stores the results of an eval.Reader call. A storage error aborts the query.
func (c *cursor) setRows(rows []value.Word, more eval.Cursor, err error) {
	if err != nil {
		fault.Abort(err)
	}
	c.rows, c.more = rows, uint32(more)
	c.table = 0
}

// annotate records in an exception which built-in raised it, and in which rule.
func (s *step) annotate(raised *exception.Exception) {
	if s.op != opCall && s.op != opAnswer {
		raised.Culprit = s.goal.Predicate.Indicator
		raised.Where = s.place.String()
	}
}
