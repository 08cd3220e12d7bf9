package machine

import (
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

func (m *Machine) setFrame(i int32) {
	f := &m.frames[i]
	m.frame, m.slots = i, m.stack[f.base:f.end]
}

// pushFrame makes the current frame a new one, above its parent and above those
// that a choice may return to. The frames in between are dead, and so is the
// caller's own after a last call.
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
	f.call, f.parent, f.base, f.end = call, parent, base, end
	m.frame, m.slots = i, m.stack[base:end]
	return i
}

func (m *Machine) buildArgs(in *instr) {
	ops, slots := in.args, m.slots
	if cap(m.args) < len(ops) {
		m.args = make([]value.Word, 2*len(ops))
	}
	args := m.args[:len(ops)]
	for i := range ops {
		if op := &ops[i]; op.kind == seen {
			args[i] = slots[op.slot]
		} else {
			args[i] = m.build(op)
		}
	}
	m.args = args
}

// continuation returns where a call from an instruction of the running clause returns to.
func (m *Machine) continuation(in *instr) (call *instr, frame int32) {
	if in.last {
		f := &m.frames[m.frame]
		return f.call, f.parent
	}
	return in, m.frame
}

// enter runs a procedure on m.args, to return to call in the frame parent.
func (m *Machine) enter(p *procedure, call *instr, parent int32) *instr {
	if p.loops {
		m.looping = p.predicate
		m.loops++
	}
	if m.Context.Profile != nil {
		call, parent = m.profileCall(p, call, parent)
	}
	if p.streams {
		if next, taken := m.stream(p, call, parent); taken {
			return next
		}
	}
	c := p.code.Load()
	if c == nil {
		c = m.compile(p)
	}
	clauses, cut := m.candidates(c), len(m.choices)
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

func (m *Machine) nextClause(c *choice) *instr {
	next, call, parent, cut := c.clauses[0], c.at, c.frame, len(m.choices)-1
	m.args = append(m.args[:0], m.saved[c.saved:][:len(next.head)]...)
	if c.clauses = c.clauses[1:]; len(c.clauses) == 0 {
		m.cutTo(cut)
	}
	return m.tryClause(next, call, parent, cut)
}

func (m *Machine) tryClause(c *clause, call *instr, parent int32, cut int) *instr {
	m.Meter.Spend(c.steps)
	// After a last call with no choice left behind, the caller's frame is the one that would be made.
	f := &m.frames[m.frame]
	if f.call != call || f.parent != parent || m.frame < m.choices[len(m.choices)-1].frames || len(m.slots) < c.slots {
		f = &m.frames[m.pushFrame(call, parent, c.slots)]
	}
	f.cut, f.delays = int32(cut), m.delays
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

// proceedIf goes on after an instruction that has unified, if the constraints allow it.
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

func (m *Machine) outcome(ok bool, err error, in *instr) *instr {
	if err != nil {
		return m.throw(in, err)
	}
	return m.proceedIf(ok, in)
}

type adviceKey struct{}

func (m *Machine) missing(in *instr) *instr {
	p := in.goal.Predicate
	// Finding near names reads every name, and a loop may catch this error again and again.
	advice := rule.Memo(p, adviceKey{}, func() string {
		m.Meter.Reserve(0)
		return m.Context.Unit.Suggest(p.Indicator)
	})
	return m.throw(in, exception.Existence(p.Indicator).Explained("there is no predicate "+p.String()+"; "+advice))
}
