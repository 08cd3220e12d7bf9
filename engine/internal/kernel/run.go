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

// done ends an activation before its plan does.
var done = &step{op: opDone}

// unit stands for the one row of a table whose answers have no words.
var unit = []value.Word{value.None}

// run runs the innermost activation until it ends or is blocked.
func (r *runner) run(s *step) *tabling.Failure {
	registers, cursors := r.frame()
	for {
		if s.op < opCall {
			s = r.advance(s, registers, cursors)
		}
		var err error
		next := s.fail
		switch s.op {
		case opDone:
			r.deactivate()
			return nil
		case opNextFact, opNextAnswer:
			if s == r.kernel.collecting {
				return nil
			}
			var failure *tabling.Failure
			if next, failure = r.nextRows(s, registers, &cursors[s.cursor]); failure != nil {
				return failure
			}
		case opCall:
			if next, err = r.call(s, registers, &cursors[s.next.cursor]); next == nil && err == nil {
				return nil
			}
		case opAnswer:
			next, err = r.answer(s, registers)
		default:
			err, r.kernel.err = r.kernel.err, nil
		}
		if err != nil && r.kernel.collecting != nil && r.kernel.collecting.tail.filters != nil {
			return abandonTail
		} else if err != nil {
			return r.fail(s, registers, err)
		}
		s = next
	}
}

func (s *step) delaysIn(registers []value.Word) wfs.Delays {
	if s.delays == noRegister {
		return 0
	}
	return wfs.Delays(registers[s.delays])
}

func (r *runner) fail(s *step, registers []value.Word, err error) *tabling.Failure {
	var e *exception.Exception
	if errors.As(err, &e) {
		s.blame(e)
		e.Where = cmp.Or(e.Where, r.family.Where())
	}
	failure := &tabling.Failure{Err: err, Undefined: s.delaysIn(registers) != 0}
	r.deactivate()
	return failure
}

// call opens a table. It returns nil if the activation is blocked until the table is ready.
func (r *runner) call(s *step, registers []value.Word, c *cursor) (*step, error) {
	a := r.active()
	t := a.called
	if a.called = 0; t == 0 {
		from := &r.sources[s.id]
		if from.family == nil {
			from.family = r.context.Family(s.shape)
		}
		from.family.Calls++
		var ready bool
		if t, ready = r.context.Space.Call(from.family.Family, r.gather(s.in, registers)); !ready {
			r.block(s, t)
			return nil, nil
		}
	}
	delays := s.delaysIn(registers)
	if !r.context.Space.Complete(t) {
		return s.fail, r.context.Space.Suspend(t, s.negated, s.next.id, registers[:s.live], delays)
	}
	if s.shape.Reported() > 0 {
		*c = cursor{table: t}
		return s.next, nil
	}
	truth := r.context.Space.Truth(t)
	if s.negated {
		truth, _ = r.context.Space.NafTabled(t)
	}
	switch truth {
	case wfs.False:
		return s.fail, nil
	case wfs.Undefined:
		delays = delays.WithUndefined()
	}
	*c, registers[s.next.delays] = cursor{}, value.Word(delays)
	return s.next.next, nil
}

// nextRows takes the next answer, or a whole batch of rows where there is a way to.
func (r *runner) nextRows(s *step, registers []value.Word, c *cursor) (*step, *tabling.Failure) {
	for {
		if len(c.rows) == 0 {
			if end := r.refill(s, registers, c); end != nil {
				return end, nil
			}
		}
		batch := c.rows
		switch {
		case s.tail == nil && s.sweep == nil || s.delaysIn(registers) != 0 || r.sources[s.id].abandoned:
			r.context.Meter.Tick()
			s.load(registers, batch)
			c.rows = batch[s.stride:]
			return s.next, nil
		case s.tail == nil:
			r.sweep(s, registers, batch)
		default:
			if failure := r.reuseTail(s, registers, batch); failure == abandonTail {
				r.sources[s.id].abandoned = true
				continue // with the whole batch, as an answer that comes twice does no harm
			} else if failure != nil {
				return nil, failure
			}
		}
		if c.rows = nil; s.op == opNextFact {
			return s, nil
		}
	}
}

// refill gives a cursor more answers, or returns the step to go to if there are none.
func (r *runner) refill(s *step, registers []value.Word, c *cursor) (end *step) {
	var batch tabling.Batch
	switch c.table {
	case fed:
		if batch = r.context.Space.Feed(r.active().resumed); batch.Count == 0 {
			return done // what came before the suspension is not this activation's to retry
		}
	case 0:
		return s.fail
	default:
		var next int
		if batch, next = r.context.Space.Read(c.table, int(c.more), s.opener.delaysIn(registers)); batch.Count == 0 {
			return s.fail
		}
		c.more = uint32(next)
	}
	if c.rows, registers[s.delays] = batch.Rows, value.Word(batch.Delays); len(c.rows) == 0 {
		c.rows = unit
	}
	return nil
}

func (r *runner) answer(s *step, registers []value.Word) (*step, error) {
	t, row, delays := r.active().table, r.gather(s.in, registers), s.delaysIn(registers)
	switch {
	case r.kernel.collecting != nil:
		r.collectAnswer(row, registers)
	case r.family.Modes != nil && delays != 0:
		return nil, eval.UndefinedInModed(r.family)
	case r.family.Modes != nil:
		r.context.Space.Improve(t, row)
	case r.context.Space.Add(t, row, delays):
		return done, nil
	}
	return s.fail, nil
}
