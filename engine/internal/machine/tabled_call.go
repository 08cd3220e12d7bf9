package machine

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
	"github.com/ddbd/ddbd/wfs"
)

// callTable runs a call of a tabled predicate, a test for any answer, or a negation (opTable,
// opExists or opNaf). The table may have to be evaluated first. If the caller is itself filling a
// table, its activation (its search) then blocks. If the caller is the query, it runs the scheduler
// itself. In both cases the instruction then runs again.
func (m *Machine) callTable(in *instr) *instr {
	m.buildArgs(in)
	family, vars := m.tableKey(in)
	t, ready := m.Context.Space.Call(family.Family, m.key)
	if ready { // a call that is not ready is repeated, and is counted then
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
	c.rows = nil
	c.cursor = 0
	c.source = int32(t)
	c.extra = family
	m.save(vars)
	m.save(m.args)
	return m.nextAnswer(c)
}

// tableKey finds the family of the call in m.args: the tables with the same predicate and call
// pattern. It leaves in m.key the key that selects the call's table within the family. It also
// returns the variables that an answer binds, valid until the next Freeze.
//
// A call is normally tabled without its constraints, which filter the answers afterwards. A call
// that only asks whether an answer exists gets no bindings to filter, so its constraints become
// part of the key.
func (m *Machine) tableKey(in *instr) (*eval.Family, []value.Word) {
	pattern := eval.CallPattern{Predicate: in.goal.Predicate, Places: m.pattern[:0]}
	var vars []value.Word
	m.builtinCall = in // lets a limit error name the call whose arguments were too large
	m.row, vars = m.Freeze(m.row[:0], m.args...)
	m.builtinCall = nil
	pattern.Vars = len(vars)
	pattern.Exists = in.op != opTable && len(vars) > 0
	m.key = m.key[:0]
	for _, w := range m.row {
		place := int32(eval.GroundKey)
		switch {
		case w.Tag() == value.TagVar:
			pattern.Places = append(pattern.Places, int32(w.Payload()))
			continue
		case w.Open():
			place = eval.OpenKey
		}
		pattern.Places = append(pattern.Places, place)
		m.key = append(m.key, w)
	}
	m.pattern = pattern.Places
	if !pattern.Exists {
		return m.Context.Family(pattern), vars
	}
	if m.Context.Store.Active(0) {
		if constraints := m.Context.Store.Residual(m.args...); len(constraints) > 0 {
			m.row, _ = m.Freeze(m.row[:0], append(m.args, m.List(constraints, value.Nil))...)
			m.key = append(m.key, m.row[len(m.args)])
			pattern.Constrained = true
		}
	}
	return m.Context.Family(pattern), nil
}

// nafTabled continues after the negation of table t if the negation is true or undefined, and
// suspends if it is not yet decided.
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

// nextAnswer tries the next answer of a moreAnswers choice point, and removes the choice point if
// that answer is the last.
func (m *Machine) nextAnswer(c *choice) *instr {
	in := c.at
	family := c.extra.(*eval.Family)
	t := tabling.Table(c.source)
	if len(c.rows) == 0 {
		batch, next := m.Context.Space.Read(t, int(c.cursor), 0)
		if batch.Count == 0 {
			m.popChoice()
			return nil
		}
		c.rows = batch.Rows
		c.cursor = uint32(next)
		c.sawUndefined = batch.Delays != 0
	}
	row := c.rows[:family.Width]
	saved := m.saved[c.saved:]
	vars := saved[:family.Pattern.Reported()]
	args := saved[family.Pattern.Reported():]
	c.rows = c.rows[family.Width:]
	if len(c.rows) == 0 && m.Context.Space.Exhausted(t, int(c.cursor)) {
		m.popChoice()
	}
	if c.sawUndefined {
		m.delayLiteral(in, args[:len(in.args)])
	}
	return m.bindAnswer(in, vars, row)
}

// SkipAnswers discards the remaining answers of a call to a complete table, and returns how many
// were true and how many undefined. choices is the result of Choices before the call. SkipAnswers
// does nothing and returns zeros unless the table's choice point is the only one pushed since.
func (m *Machine) SkipAnswers(choices int) (trues, undefineds int) {
	if len(m.choices) != choices+1 || m.choices[choices].kind != moreAnswers {
		return 0, 0
	}
	c := &m.choices[choices]
	family := c.extra.(*eval.Family)
	if family.Open {
		return 0, 0 // the constraints of each answer must be checked individually
	}
	firstUntried := int(c.cursor) - len(c.rows)/family.Width
	trues, undefineds = m.Context.Space.Count(tabling.Table(c.source), firstUntried)
	m.popChoice()
	return trues, undefineds
}

// bindAnswer unifies the variables of a call with an answer row. A row with one word more than vars
// is frozen: it may contain variables, and its last word lists their constraints.
func (m *Machine) bindAnswer(in *instr, vars, row []value.Word) *instr {
	if len(row) == len(vars) {
		for i, v := range vars {
			if row[i] != value.None && !m.Unify(v, row[i]) {
				return nil
			}
		}
		return m.proceedIf(true, in)
	}
	ok, err := m.Context.BindFrozen(vars, row)
	return m.outcome(ok, err, in)
}
