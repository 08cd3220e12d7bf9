package machine

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
	"github.com/ddbd/ddbd/wfs"
)

// callTable runs an opTable, opExists or opNaf.
func (m *Machine) callTable(in *instr) *instr {
	m.buildArgs(in)
	family, vars := m.variant(in)
	t, ready := m.Context.Space.Call(family.Family, m.key)
	if ready { // else it is called again
		family.Calls++
	}
	switch {
	case !ready && m.active().table != 0:
		m.active().blocked = in
		return halt
	case !ready:
		if failure := m.Context.Space.Evaluate(); failure != nil {
			return m.rethrow(in, failure)
		}
		return in
	case in.op == opNaf:
		return m.nafTabled(in, t)
	case !m.Context.Space.Complete(t):
		return m.suspend(in, t, vars)
	case m.Context.Space.Exhausted(t, 0):
		return nil
	}
	c := m.pushChoice(moreAnswers, in)
	c.rows, c.cursor, c.source, c.extra = nil, 0, int32(t), family
	m.save(vars)
	m.save(m.args)
	return m.nextAnswer(c)
}

// variant finds the family of the call in m.args and leaves its key in m.key. It
// returns the variables that an answer binds, valid until the next Freeze.
//
// A call is tabled without its constraints, which then filter the answers. When
// only the existence of an answer is asked, there is nothing to filter, so they
// go into the key.
func (m *Machine) variant(in *instr) (*eval.Family, []value.Word) {
	shape := eval.CallPattern{Predicate: in.goal.Predicate, Places: m.pattern[:0]}
	var vars []value.Word
	m.builtinCall = in // so that a limit names the call whose arguments were too large
	m.row, vars = m.Freeze(m.row[:0], m.args...)
	m.builtinCall = nil
	shape.Vars, shape.Exists = len(vars), in.op != opTable && len(vars) > 0
	m.key = m.key[:0]
	for _, w := range m.row {
		place := int32(eval.GroundKey)
		switch {
		case w.Tag() == value.TagVar:
			shape.Places = append(shape.Places, int32(w.Payload()))
			continue
		case w.Open():
			place = eval.OpenKey
		}
		shape.Places, m.key = append(shape.Places, place), append(m.key, w)
	}
	m.pattern = shape.Places
	if !shape.Exists {
		return m.Context.Family(shape), vars
	}
	if m.Context.Store.Active(0) {
		if constraints := m.Context.Store.Residual(m.args...); len(constraints) > 0 {
			m.row, _ = m.Freeze(m.row[:0], append(m.args, m.List(constraints, value.Nil))...)
			m.key, shape.Constrained = append(m.key, m.row[len(m.args)]), true
		}
	}
	return m.Context.Family(shape), nil
}

func (m *Machine) nafTabled(in *instr, t tabling.Table) *instr {
	switch truth, decided := m.Context.Space.NafTabled(t); {
	case !decided:
		return m.suspend(in, t, nil)
	case truth == wfs.False:
		return nil
	case truth == wfs.Undefined:
		m.delayLiteral(in, m.args)
	}
	return in.next
}

func (m *Machine) nextAnswer(c *choice) *instr {
	in, family, t := c.at, c.extra.(*eval.Family), tabling.Table(c.source)
	if len(c.rows) == 0 {
		batch, next := m.Context.Space.Read(t, int(c.cursor), 0)
		if batch.Count == 0 {
			m.popChoice()
			return nil
		}
		c.rows, c.cursor, c.sawUndefined = batch.Rows, uint32(next), batch.Delays != 0
	}
	row, saved := c.rows[:family.Width], m.saved[c.saved:]
	vars, args := saved[:family.Pattern.Reported()], saved[family.Pattern.Reported():]
	if c.rows = c.rows[family.Width:]; len(c.rows) == 0 && m.Context.Space.Exhausted(t, int(c.cursor)) {
		m.popChoice()
	}
	if c.sawUndefined {
		m.delayLiteral(in, args[:len(in.args)])
	}
	return m.bindAnswer(in, vars, row)
}

// SkipAnswers discards the answers that a table has yet to give, if that is the
// only choice beyond the first choices, and returns how many of each kind they were.
func (m *Machine) SkipAnswers(choices int) (trues, undefineds int) {
	if len(m.choices) != choices+1 || m.choices[choices].kind != moreAnswers {
		return 0, 0
	}
	c := &m.choices[choices]
	family := c.extra.(*eval.Family)
	if family.Open {
		return 0, 0 // each answer's constraints have to be looked at
	}
	trues, undefineds = m.Context.Space.Count(tabling.Table(c.source), int(c.cursor)-len(c.rows)/family.Width)
	m.popChoice()
	return trues, undefineds
}

// bindAnswer gives the variables of a call their values in an answer.
func (m *Machine) bindAnswer(in *instr, vars, row []value.Word) *instr {
	if len(row) == len(vars) {
		for i, v := range vars {
			if !m.Unify(v, row[i]) {
				return nil
			}
		}
		return m.proceedIf(true, in)
	}
	ok, err := m.Context.BindFrozen(vars, row)
	return m.outcome(ok, err, in)
}
