package machine

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// lookup finds facts through an index on whichever arguments are ground. It pushes a choice point
// only if more than one fact may match.
func (m *Machine) lookup(in *instr) *instr {
	var bound rows.Columns
	m.key = m.key[:0]
	for i := range in.args {
		if !in.keyable.Has(i) {
			continue
		}
		switch w := m.Deref(m.build(&in.args[i])); {
		case heap.IsVar(w):
		case w.Tag() != value.TagStruct:
			m.key = append(m.key, w)
			bound = bound.With(i)
		case m.Ground(w):
			m.key, _ = m.Freeze(m.key, w)
			bound = bound.With(i)
		}
	}
	reader := m.Context.Reader(in.goal, bound)
	found, more, err := reader.Rows(m.key)
	switch {
	case err != nil:
		fault.Abort(err)
	case more != 0 || len(found) > max(len(in.args), 1):
		c := m.pushChoice(moreFacts, in)
		c.rows = found
		c.cursor = uint32(more)
		c.bound = bound
		c.extra = reader
		return m.nextFact(c)
	case len(found) > 0:
		return m.matchFact(in, found, bound)
	}
	return nil
}

// nextFact tries the next fact of a moreFacts choice point, and removes the choice point if that
// fact is the last.
func (m *Machine) nextFact(c *choice) *instr {
	for len(c.rows) == 0 {
		if c.cursor == 0 {
			m.popChoice()
			return nil
		}
		found, more, err := c.extra.(eval.Reader).More(eval.Cursor(c.cursor))
		if err != nil {
			fault.Abort(err)
		}
		c.rows = found
		c.cursor = uint32(more)
	}
	row := c.rows
	c.rows = c.rows[len(c.at.args):]
	if len(c.rows) == 0 && c.cursor == 0 {
		m.popChoice()
	}
	return m.matchFact(c.at, row, c.bound)
}

// matchFact unifies the arguments of a lookup with the first fact in row. It skips the bound
// columns, which the index has already matched.
func (m *Machine) matchFact(in *instr, row []value.Word, bound rows.Columns) *instr {
	for i := range in.args {
		if !bound.Has(i) && !m.match(&in.args[i], row[i]) {
			return nil
		}
	}
	return m.proceedIf(true, in)
}
