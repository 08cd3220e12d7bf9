package machine

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// cut discards the choice points back to the cut's target. It raises an error if a literal has been
// delayed since then, because an undefined goal cannot justify discarding alternatives.
func (m *Machine) cut(in *instr) *instr {
	to := int(m.frames[m.frame].cut)
	delays := m.frames[m.frame].delays
	if in.slot >= 0 {
		to = int(m.slots[in.slot].Int())
		delays = m.slots[in.slot+1]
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

// solvable reports whether the constraints posted since a choice point have a solution. A cut or
// commit checks this first, because a derivation with unsatisfiable constraints is no solution and
// must not discard alternatives.
func (m *Machine) solvable(since *choice) (bool, error) {
	if !m.Context.Store.Active(since.mark.Top()) {
		return true, nil
	}
	return m.Context.Store.Satisfiable(since.mark.Top())
}

// openScope pushes the choice point of a condition or a catch, and stores its index in the
// instruction's slot.
func (m *Machine) openScope(kind choiceKind, in *instr) *instr {
	m.slots[in.slot] = value.Int(int64(len(m.choices)))
	c := m.pushChoice(kind, in)
	c.sawTrue = false
	c.sawUndefined = false
	c.suspended = false
	c.extra = nil
	return in.next
}

// scopeChoice returns the index of the choice point that openScope stored in a slot. It reports
// false in a frame restored from a suspension, where that choice point no longer exists.
func (m *Machine) scopeChoice(slot int) (int, bool) {
	return int(m.slots[slot].Int()), m.slots[slot] != value.None
}

// commit handles a solution of the condition of ->. A true solution discards the condition's
// alternatives and enters the then-branch. An undefined solution cannot end the search, so commit
// backtracks, but it saves the first such solution in case no true one follows.
func (m *Machine) commit(in *instr) *instr {
	i, _ := m.scopeChoice(in.slot)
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
		bindings := m.List(m.args, value.Nil)
		constraints := m.List(m.Context.Store.Residual(m.args...), value.Nil)
		m.Save(solution, m.List([]value.Word{bindings, constraints, m.DelaysSince(c.delays)}, value.Nil))
		c.extra = solution
	}
	c.sawUndefined = true
	return nil
}

// softCommit handles a solution of the condition of *->. Every solution enters the then-branch. The
// choice point records whether any was true, which rules out the else-branch.
func (m *Machine) softCommit(in *instr) *instr {
	i, ok := m.scopeChoice(in.slot)
	if !ok {
		return m.resumedSolution(in)
	}
	c := &m.choices[i]
	if cover, ok := c.extra.(*coverage); ok {
		return m.coverSolution(in, i, cover)
	}
	if !c.sawTrue {
		if ok, err := m.solvable(c); !ok {
			return m.outcome(false, err, in)
		}
		c.sawTrue = m.delays == c.delays
		c.sawUndefined = true
	}
	if c.sawTrue && (i == len(m.choices)-1 || in.goal.Remainder != nil && in.goal.Then().Fails()) {
		m.cutTo(i)
	}
	return in.next
}

// conditionExhausted chooses how to continue when a condition has no more solutions, according to
// the kinds of solution that it had.
func (m *Machine) conditionExhausted(c *choice) *instr {
	in := c.at
	m.popChoice()
	if cover, ok := c.extra.(*coverage); ok {
		c.extra = nil
		m.DropObject(cover.handle)
		if cover.constrained || c.suspended && (cover.domains != nil || in.goal.Remainder.OnlyConstraints) {
			return m.takeRemainder(in, cover, c.suspended)
		}
	}
	switch {
	case c.sawTrue:
		return nil
	case !c.sawUndefined && !c.suspended:
		return in.alt
	case in.goal.TabledNegation() == nil:
		fault.Abort(fault.New(fault.Internal, "a condition reached a table that the compiler did not foresee"))
	case c.suspended:
		return m.retryThroughTable(in)
	case c.extra != nil:
		return m.takeUndefined(in, c.extra.(*heap.Record))
	}
	return in.branches.undefinedElse
}

// retryThroughTable handles a condition that met an incomplete table, by switching to the code that
// tables the condition itself. That code learns only whether there is a solution, so it is an error
// if a -> would have to bind a variable for its then-branch.
func (m *Machine) retryThroughTable(in *instr) *instr {
	if in.goal.Kind == rule.Commit && !in.goal.Then().Fails() {
		if name := m.firstUnbound(in); name != "" {
			m.Context.Space.DependOn(m.awaited)
			return m.throwUncatchable(in, exception.Unsound(fault.Unstratified, fmt.Sprintf(
				"the condition %s has to choose a first value for %s, but it needs a table that is waiting for this call (%s); "+
					"use if_/3, which keeps every solution", syntax.Brief(in.goal.Source), name, m.Context.Space.Loop(m.awaited))))
		}
	}
	return in.branches.tabled
}

// takeUndefined runs the then-branch with the undefined solution that commit saved, and leaves a
// choice point for the else-branch. Both branches are undefined.
func (m *Machine) takeUndefined(in *instr, solution *heap.Record) *instr {
	m.pushChoice(alternative, in.branches.undefinedElse)
	parts, _ := m.Items(nil, m.Restore(nil, solution)[0])
	m.buildArgs(in)
	bindings, constraints, delays := parts[0], parts[1], parts[2]
	m.Delay(delays)
	ok, err := m.Context.UnifyConstrained(m.List(m.args, value.Nil), bindings, constraints)
	if err != nil {
		return m.throw(in, err)
	} else if !ok {
		return nil
	}
	return in.branches.then
}

// firstUnbound returns the source name of the first operand of in that is not ground, or "" if all
// are ground. The operands must be variables.
func (m *Machine) firstUnbound(in *instr) string {
	m.buildArgs(in)
	for i, arg := range m.args {
		if !m.Ground(arg) {
			return in.clause.Names[in.args[i].slot]
		}
	}
	return ""
}

// require raises a floundering error unless the variables of a tnot/1, or the arguments of an
// answer that goes to a Datalog rule, are ground.
func (m *Machine) require(in *instr) *instr {
	if callee := in.goal.Predicate; callee != nil {
		m.buildArgs(in)
		if i := slices.IndexFunc(m.args, func(arg value.Word) bool { return !m.Ground(arg) }); i >= 0 {
			return m.throw(in, exception.Unsound(fault.Floundering, fmt.Sprintf(
				"%s gave a Datalog rule an answer with a variable in argument %d; bind that argument with another goal of the rule", callee, i+1)))
		}
		return in.next
	}
	name := m.firstUnbound(in)
	if name == "" {
		return in.next
	}
	return m.throw(in, exception.Unsound(fault.Floundering, fmt.Sprintf(
		`tnot(%s) is reached while %s is not ground; bind %[2]s in an earlier goal, or write \+ to mean "for no %[2]s"`,
		syntax.Brief(in.goal.Source), name)))
}
