package machine

import (
	"slices"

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
	family, vars, err := m.tableKey(in)
	if err != nil {
		return m.throwUncatchable(in, err)
	}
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
	case family.Open && family.Modes != nil:
		vars = slices.Clone(vars) // the check may freeze terms
		if err := m.Context.CheckKeys(family, t); err != nil {
			return m.throw(in, err)
		}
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
	if len(m.watching) > 0 && row[len(vars)] != value.Nil {
		ok, err := m.watchNarrowing(func() (bool, error) { return m.Context.BindFrozen(vars, row) })
		return m.outcome(ok, err, in)
	}
	ok, err := m.Context.BindFrozen(vars, row)
	return m.outcome(ok, err, in)
}
