package machine

import (
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// setFrame makes frame i the current frame.
func (m *Machine) setFrame(i int32) {
	f := &m.frames[i]
	m.frame = i
	m.slots = m.stack[f.base:f.end]
}

// pushFrame allocates a frame, makes it current and returns its index. The frame goes just above
// its parent and above every frame that a choice point may return to. Any frame higher than those
// is dead and is overwritten; after a last call that includes the caller's frame. The new slots are
// not cleared.
func (m *Machine) pushFrame(call *instr, parent int32, slots int) int32 {
	i := max(parent+1, m.choices[len(m.choices)-1].frames)
	if int(i) >= len(m.frames) {
		m.frames = grow.By(m.frames, 1)
	}
	base := m.frames[i-1].end
	end := base + int32(slots)
	if int(end) > len(m.stack) {
		m.stack = grow.By(m.stack, int(end)-len(m.stack))
	}
	f := &m.frames[i]
	f.call = call
	f.parent = parent
	f.base = base
	f.end = end
	m.frame = i
	m.slots = m.stack[base:end]
	return i
}

// buildArgs builds the operands of an instruction into m.args.
func (m *Machine) buildArgs(in *instr) {
	ops := in.args
	slots := m.slots
	if cap(m.args) < len(ops) {
		m.args = make([]value.Word, 2*len(ops))
	}
	args := m.args[:len(ops)]
	for i := range ops {
		if op := &ops[i]; op.kind == seenVar {
			args[i] = slots[op.slot]
		} else {
			args[i] = m.build(op)
		}
	}
	m.args = args
}

// continuation returns the instruction and frame that a call made by in must return to. A last call
// returns directly to the caller of the running clause.
func (m *Machine) continuation(in *instr) (call *instr, frame int32) {
	if in.last {
		f := &m.frames[m.frame]
		return f.call, f.parent
	}
	return in, m.frame
}

// enter calls a procedure with the arguments in m.args. The procedure returns to the instruction
// after call, in the frame parent.
func (m *Machine) enter(p *procedure, call *instr, parent int32) *instr {
	if p.mayLoop {
		m.lastRecursive = p.predicate
		m.recursiveCalls++
	}
	if m.Context.Profile != nil {
		call, parent = m.profileCall(p, call, parent)
	}
	if p.mayStream {
		if next, taken := m.stream(p, call, parent); taken {
			return next
		}
	}
	c := p.code.Load()
	if c == nil {
		c = m.compile(p)
	}
	clauses := m.candidates(c)
	cut := len(m.choices)
	if len(clauses) == 0 {
		return nil
	}
	if len(clauses) > 1 {
		m.frame = parent
		m.pushChoice(moreClauses, call).clauses = clauses[1:]
		m.save(m.args)
	}
	return m.tryClause(clauses[0], call, parent, cut)
}

// nextClause tries the next clause of a moreClauses choice point, and removes the choice point if
// that clause is the last.
func (m *Machine) nextClause(c *choice) *instr {
	next := c.clauses[0]
	call := c.at
	parent := c.frame
	cut := len(m.choices) - 1
	m.args = append(m.args[:0], m.saved[c.saved:][:len(next.head)]...)
	c.clauses = c.clauses[1:]
	if len(c.clauses) == 0 {
		m.cutTo(cut)
	}
	return m.tryClause(next, call, parent, cut)
}

// tryClause sets up a frame for a clause and unifies its head with m.args. It returns the clause's
// body, or nil if the head does not match. cut is the number of choice points that a cut in the
// body keeps.
func (m *Machine) tryClause(c *clause, call *instr, parent int32, cut int) *instr {
	m.Meter.Spend(c.steps)
	// After a last call that left no choice point, the current frame already has the right return
	// address, so it is reused if it is large enough.
	f := &m.frames[m.frame]
	if f.call != call || f.parent != parent || m.frame < m.choices[len(m.choices)-1].frames || len(m.slots) < c.slots {
		f = &m.frames[m.pushFrame(call, parent, c.slots)]
	}
	f.cut = int32(cut)
	f.delays = m.delays
	if !m.matchAll(c.head, m.args) {
		return nil
	}
	if m.HasWoken() {
		if ok, err := m.Context.Store.Wake(); err != nil {
			m.setFrame(parent)
			return m.throw(call, err)
		} else if !ok {
			return nil
		}
	}
	return c.body
}

// proceedIf returns the instruction after in if a unification succeeded and the constraints on the
// variables that it bound still hold. Otherwise it backtracks.
func (m *Machine) proceedIf(unified bool, in *instr) *instr {
	if unified && m.HasWoken() {
		ok, err := m.Context.Store.Wake()
		return m.outcome(ok, err, in)
	}
	if unified {
		return in.next
	}
	return nil
}

// outcome is proceedIf for an operation that may also have raised an error.
func (m *Machine) outcome(ok bool, err error, in *instr) *instr {
	if err != nil {
		return m.throw(in, err)
	}
	return m.proceedIf(ok, in)
}

// suggestionKey is the rule.Memo key for the message about an unknown predicate, with its suggestions.
type suggestionKey struct{}

// missing raises the existence error for a call to an unknown predicate.
func (m *Machine) missing(in *instr) *instr {
	p := in.goal.Predicate
	// The message is memoised because finding similar names reads every name, and a loop may
	// catch this error many times.
	message := rule.Memo(p, suggestionKey{}, func() string {
		m.Meter.Reserve(0)
		return m.Context.Unit.DescribeMissing(p.Indicator)
	})
	return m.throw(in, exception.Existence(p.Indicator).Explained(message))
}
