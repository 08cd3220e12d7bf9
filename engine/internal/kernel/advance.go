package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
)

// join is a Plan in one query.
type join struct {
	kernel  *Kernel
	context *eval.Context
	plan    *Plan
	// sources is what the query reads at each step, found when first needed.
	sources []source
}

type source struct {
	reader    eval.Reader
	family    *eval.Family
	results   *tailResults
	abandoned bool // its tail
}

func (k *Kernel) newJoin(plan *Plan) join {
	return join{k, k.context, plan, make([]source, len(plan.steps))}
}

// advance runs the steps that need nothing of a table, and returns the first that does.
// It also returns a step that has raised r.err.
func (j *join) advance(s *step, registers []value.Word, cursors []cursor) *step {
	for {
		var err error
		ok := true
		switch s.op {
		case opSet:
			registers[s.out] = s.word
		case opEqual:
			ok = registers[s.in[0]] == registers[s.in[1]]
		case opDiffer:
			ok = j.skipped(s) || registers[s.in[0]] != registers[s.in[1]]
		case opTest:
			ok = j.skipped(s) || s.test(j.context, registers[s.in[0]], registers[s.in[len(s.in)-1]])
		case opCompare:
			if j.skipped(s) {
				err = j.checkNumber(registers)
			} else {
				ok, err = j.context.Test(s.comparison, s.left, s.right, registers)
			}
		case opIs:
			registers[s.out], err = j.context.Calculate(s.left, registers)
		case opBuild:
			registers[s.out] = j.context.Pool.Compound(value.Functor(s.word), j.gather(s.in, registers))
		case opMatch:
			ok = j.match(s, registers)
		case opLookup:
			cursors[s.next.cursor].take(j.reader(s).Rows(j.gather(s.in, registers)))
		case opFewer:
			ok = j.fewer(s, registers)
		case opNextFact:
			c := &cursors[s.cursor]
			if len(c.rows) == 0 && c.more != 0 {
				c.take(j.sources[s.id].reader.More(eval.Cursor(c.more)))
				continue
			}
			if ok = len(c.rows) > 0; ok {
				if s.sweep != nil && j.kernel.collecting == nil && s.sweep.answer.delaysIn(registers) == 0 {
					return s
				}
				j.context.Meter.Tick()
				s.load(registers, c.rows)
				c.rows = c.rows[s.stride:]
			}
		case opNextAnswer:
			c := &cursors[s.cursor]
			if ok = len(c.rows) > 0; s.sweep != nil || s.tail != nil || !ok && c.table != 0 {
				return s
			}
			if ok {
				j.context.Meter.Tick()
				s.load(registers, c.rows)
				c.rows = c.rows[s.stride:]
			}
		case opBetween:
			err = j.startCount(s, registers)
		case opNextNumber:
			ok = j.nextNumber(s, registers)
		default:
			return s
		}
		switch {
		case err != nil:
			j.kernel.err = err
			return s
		case ok:
			s = s.next
		default:
			s = s.fail
		}
	}
}

// fewer counts the facts of a keyed lookup until they are as many as those of its rival.
func (j *join) fewer(s *step, registers []value.Word) bool {
	reader, most := j.context.Reader(s.goal, s.bound), j.context.Stored(s.rival)*len(s.goal.Args)
	var found cursor
	for found.take(reader.Rows(j.gather(s.in, registers))); len(found.rows) < most; found.take(reader.More(eval.Cursor(found.more))) {
		if j.context.Meter.Tick(); found.more == 0 {
			return true
		}
		most -= len(found.rows)
	}
	return false
}

func (s *step) load(registers, row []value.Word) {
	for _, l := range s.loads {
		registers[l.register] = row[l.column]
	}
}

func (j *join) gather(from []int, registers []value.Word) []value.Word {
	row := j.kernel.row[:0]
	for _, i := range from {
		row = append(row, registers[i])
	}
	j.kernel.row = row
	return row
}

func (j *join) match(s *step, registers []value.Word) bool {
	w := registers[s.in[0]]
	if w.Tag() != value.TagCompound {
		return false
	}
	f, args := j.context.Pool.Parts(w)
	if f == value.Functor(s.word) {
		s.load(registers, args)
	}
	return f == value.Functor(s.word)
}

// reader returns that of an opLookup. It is kept with the opNextFact, which needs it too.
func (j *join) reader(lookup *step) eval.Reader {
	from := &j.sources[lookup.next.id]
	if from.reader == nil {
		from.reader = j.context.Reader(lookup.goal, lookup.bound)
	}
	return from.reader
}

func (c *cursor) take(rows []value.Word, more eval.Cursor, err error) {
	if err != nil {
		fault.Abort(err)
	}
	c.rows, c.more, c.table = rows, uint32(more), 0
}

// blame names the built-in and the rule that raised an exception at a step.
func (s *step) blame(e *exception.Exception) {
	if s.op != opCall && s.op != opAnswer {
		e.Culprit, e.Where = s.goal.Predicate.Indicator, s.place.String()
	}
}
