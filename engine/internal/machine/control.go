package machine

import (
	"fmt"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

func (m *Machine) cut(in *instr) *instr {
	to, delays := int(m.frames[m.frame].cut), m.frames[m.frame].delays
	if in.slot >= 0 {
		to, delays = int(m.slots[in.slot].Int()), m.slots[in.slot+1]
	}
	if m.delays != delays {
		return m.throw(in, exception.Unsound(fault.UndefinedCommit, fmt.Sprintf(
			"a cut follows %s, which is undefined, so it is not known whether the alternatives count; use if_/3 instead",
			m.LastDelay())))
	}
	if to < len(m.choices) {
		if ok, err := m.solvable(&m.choices[to]); !ok {
			return m.outcome(false, err, in)
		}
		m.cutTo(to)
	}
	return in.next
}

// solvable reports whether the constraints met since a choice have a solution.
// Nothing may be discarded for a derivation whose constraints have none.
func (m *Machine) solvable(since *choice) (bool, error) {
	if !m.Context.Store.Active(since.mark.Top()) {
		return true, nil
	}
	return m.Context.Store.Satisfiable(since.mark.Top())
}

// open starts a condition or a catch.
func (m *Machine) open(kind choiceKind, in *instr) *instr {
	m.slots[in.slot] = value.Int(int64(len(m.choices)))
	c := m.pushChoice(kind, in)
	c.sawTrue, c.sawUndefined, c.suspended, c.extra = false, false, false, nil
	return in.next
}

// opened returns the choice that open noted in a slot. A resumed frame has none.
func (m *Machine) opened(slot int) (int, bool) {
	return int(m.slots[slot].Int()), m.slots[slot] != value.None
}

// commit takes a true solution of a condition. An undefined one cannot end the
// search, but the first is kept in case no true one follows.
func (m *Machine) commit(in *instr) *instr {
	i, _ := m.opened(in.slot)
	c := &m.choices[i]
	if ok, err := m.solvable(c); !ok {
		return m.outcome(false, err, in)
	}
	if m.delays == c.delays {
		m.cutTo(i)
		return in.next
	}
	if !c.sawUndefined && !in.goal.Then().Fails() {
		m.buildArgs(in)
		solution := new(heap.Record)
		m.Save(solution, m.List([]value.Word{
			m.List(m.args, value.Nil), m.List(m.Context.Store.Residual(m.args...), value.Nil), m.DelaysSince(c.delays),
		}, value.Nil))
		c.extra = solution
	}
	c.sawUndefined = true
	return nil
}

func (m *Machine) softCommit(in *instr) *instr {
	i, ok := m.opened(in.slot)
	if !ok {
		return in.next // resumed, so the else-branch has gone through naf_tabled
	}
	c := &m.choices[i]
	if !c.sawTrue {
		if ok, err := m.solvable(c); !ok {
			return m.outcome(false, err, in)
		}
		c.sawTrue, c.sawUndefined = m.delays == c.delays, true
	}
	if c.sawTrue && i == len(m.choices)-1 {
		m.popChoice()
	}
	return in.next
}

// otherwise goes on when a condition has no more solutions.
func (m *Machine) otherwise(c *choice) *instr {
	in := c.at
	m.popChoice()
	switch {
	case c.sawTrue:
		return nil
	case !c.sawUndefined && !c.suspended:
		return in.alt
	case in.branches == nil:
		fault.Abort(fault.New(fault.Internal, "a condition reached a table that the compiler did not foresee"))
	case c.suspended:
		return m.throughTable(in)
	case c.extra != nil:
		return m.takeUndefined(in, c.extra.(*heap.Record))
	}
	return in.branches.undefinedElse
}

// throughTable runs a condition that met an incomplete table by way of a table of its own.
func (m *Machine) throughTable(in *instr) *instr {
	if in.goal.Kind == rule.Commit && !in.goal.Then().Fails() {
		if name := m.firstUnbound(in); name != "" {
			m.Context.Space.DependOn(m.awaited)
			return m.abandon(in, exception.Unsound(fault.Unstratified, fmt.Sprintf(
				"the condition %s has to choose a first value for %s, but it needs a table that is waiting for this call (%s); "+
					"use if_/3, which keeps every solution", syntax.Brief(in.goal.Source), name, m.Context.Space.Loop(m.awaited))))
		}
	}
	return in.branches.tabled
}

// takeUndefined runs the then-branch for the solution that commit kept, and the else-branch after it.
func (m *Machine) takeUndefined(in *instr, solution *heap.Record) *instr {
	m.pushChoice(alternative, in.branches.undefinedElse)
	parts, _ := m.Items(nil, m.Restore(nil, solution)[0])
	m.buildArgs(in)
	m.Delay(parts[2])
	ok, err := m.Context.UnifyConstrained(m.List(m.args, value.Nil), parts[0], parts[1])
	if err != nil {
		return m.throw(in, err)
	} else if !ok {
		return nil
	}
	return in.branches.then
}

// firstUnbound returns the name of the first of an instruction's variables that is not ground, or "".
func (m *Machine) firstUnbound(in *instr) string {
	m.buildArgs(in)
	for i, arg := range m.args {
		if !m.Ground(arg) {
			return in.clause.Names[in.args[i].slot]
		}
	}
	return ""
}

func (m *Machine) require(in *instr) *instr {
	name := m.firstUnbound(in)
	if name == "" {
		return in.next
	}
	return m.throw(in, exception.Unsound(fault.Floundering, fmt.Sprintf(
		`tnot(%s) is reached while %s is not ground; bind %[2]s in an earlier goal, or write \+ to mean "for no %[2]s"`,
		syntax.Brief(in.goal.Source), name)))
}
