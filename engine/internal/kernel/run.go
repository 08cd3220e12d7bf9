package kernel

import (
	"cmp"
	"errors"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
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
		var err error
		next, ok := s.next, true
		switch s.op {
		case opDone:
			r.deactivate()
			return nil
		case opSet:
			registers[s.out] = s.word
		case opEqual:
			ok = registers[s.in[0]] == registers[s.in[1]]
		case opTest:
			ok = s.test(r.Context, registers[s.in[0]], registers[s.in[len(s.in)-1]])
		case opCompare:
			ok, err = r.Test(s.comparison, s.left, s.right, registers)
		case opIs:
			registers[s.out], err = r.Calculate(s.left, registers)
		case opBuild:
			registers[s.out] = r.Pool.Compound(value.Functor(s.word), r.gather(s.in, registers))
		case opMatch:
			ok = r.match(s, registers)
		case opLookup:
			cursors[next.cursor].take(r.reader(s).Rows(r.gather(s.in, registers)))
		case opNextFact, opNextAnswer:
			next = r.nextRow(s, registers, &cursors[s.cursor])
		case opCall:
			if next, err = r.call(s, registers, &cursors[next.cursor]); next == nil && err == nil {
				return nil
			}
		case opBetween:
			err = r.startCount(s, registers)
		case opNextNumber:
			ok = r.nextNumber(s, registers)
		case opAnswer:
			next, err = r.answer(s, registers)
		}
		if err != nil {
			return r.fail(s, registers, err)
		}
		if !ok {
			next = s.fail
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

func (s *step) load(registers, row []value.Word) {
	for _, l := range s.loads {
		registers[l.register] = row[l.column]
	}
}

func (r *runner) gather(from []int, registers []value.Word) []value.Word {
	row := r.row[:0]
	for _, i := range from {
		row = append(row, registers[i])
	}
	r.row = row
	return row
}

func (r *runner) fail(s *step, registers []value.Word, err error) *tabling.Failure {
	var e *exception.Exception
	if errors.As(err, &e) {
		if s.op != opCall && s.op != opAnswer {
			e.Culprit = s.goal.Predicate.Indicator
		}
		e.Where = cmp.Or(s.place.String(), r.family.Where())
	}
	failure := &tabling.Failure{Err: err, Undefined: s.delaysIn(registers) != 0}
	r.deactivate()
	return failure
}

func (r *runner) match(s *step, registers []value.Word) bool {
	w := registers[s.in[0]]
	if w.Tag() != value.TagCompound {
		return false
	}
	f, args := r.Pool.Parts(w)
	if f == value.Functor(s.word) {
		s.load(registers, args)
	}
	return f == value.Functor(s.word)
}

// reader returns that of an opLookup. It is kept with the opNextFact, which needs it too.
func (r *runner) reader(lookup *step) eval.Reader {
	from := &r.sources[lookup.next.id]
	if from.reader == nil {
		from.reader = r.Reader(lookup.goal, lookup.bound)
	}
	return from.reader
}

func (c *cursor) take(rows []value.Word, more eval.Cursor, err error) {
	if err != nil {
		fault.Abort(err)
	}
	c.rows, c.more = rows, uint32(more)
}

// call opens a table. It returns nil if the activation is blocked until the table is ready.
func (r *runner) call(s *step, registers []value.Word, c *cursor) (*step, error) {
	a := r.active()
	t := a.called
	if a.called = 0; t == 0 {
		from := &r.sources[s.id]
		if from.family == nil {
			from.family = r.Family(s.shape)
		}
		var ready bool
		if t, ready = r.Space.Call(from.family.Family, r.gather(s.in, registers)); !ready {
			a.blocked, a.called = s.id, t
			return nil, nil
		}
	}
	delays := s.delaysIn(registers)
	if !r.Space.Complete(t) {
		return s.fail, r.Space.Suspend(t, s.negated, s.next.id, registers[:s.live], delays)
	}
	if !s.negated {
		*c = cursor{table: t}
		return s.next, nil
	}
	switch truth, _ := r.Space.NafTabled(t); truth {
	case wfs.False:
		return s.fail, nil
	case wfs.Undefined:
		delays = delays.WithUndefined()
	}
	*c, registers[s.next.delays] = cursor{rows: unit}, value.Word(delays)
	return s.next, nil
}

// nextRow loads the next fact or answer.
func (r *runner) nextRow(s *step, registers []value.Word, c *cursor) *step {
	for {
		for len(c.rows) == 0 {
			if end := r.refill(s, registers, c); end != nil {
				return end
			}
		}
		if s.sweep == nil || s.sweep.answer.delaysIn(registers) != 0 {
			r.Meter.Tick()
			s.load(registers, c.rows)
			c.rows = c.rows[s.stride:]
			return s.next
		}
		r.sweep(s, registers, c.rows)
		c.rows = nil
	}
}

// refill gives a cursor more rows, or returns the step to go to if there are none.
func (r *runner) refill(s *step, registers []value.Word, c *cursor) (end *step) {
	var batch tabling.Batch
	switch a := r.active(); {
	case s.op == opNextFact:
		if c.more == 0 {
			return s.fail
		}
		c.take(r.sources[s.id].reader.More(eval.Cursor(c.more)))
		return nil
	case a.resumed != 0 && a.fed == s.id:
		if batch = r.Space.Feed(a.resumed); batch.Count == 0 {
			return done // what came before the suspension is not this activation's to retry
		}
	case c.table == 0:
		return s.fail
	default:
		var next int
		if batch, next = r.Space.Read(c.table, int(c.more), s.opener.delaysIn(registers)); batch.Count == 0 {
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
	case r.family.Modes != nil && delays != 0:
		return nil, eval.UndefinedInModed(r.family)
	case r.family.Modes != nil:
		r.Space.Improve(t, row)
	case r.Space.Add(t, row, delays):
		return done, nil
	}
	return s.fail, nil
}
