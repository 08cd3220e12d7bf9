package machine

import (
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/grow"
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
	f.call, f.parent, f.base, f.end, f.cut, f.delays = call, parent, base, end, int32(len(m.choices)), m.delays
	m.frame, m.slots = i, m.stack[base:end]
	return i
}

func (m *Machine) buildArgs(in *instr) {
	m.args = m.args[:0]
	for i := range in.args {
		if op := &in.args[i]; op.kind == seen {
			m.args = append(m.args, m.slots[op.slot])
		} else {
			m.args = append(m.args, m.build(op))
		}
	}
}

// call calls a procedure on m.args from an instruction of the running clause.
func (m *Machine) call(p *procedure, in *instr) *instr {
	if in.last {
		f := &m.frames[m.frame]
		return m.enter(p, f.call, f.parent)
	}
	return m.enter(p, in, m.frame)
}

// enter runs a procedure on m.args, to return to call in the frame parent.
func (m *Machine) enter(p *procedure, call *instr, parent int32) *instr {
	if p.loops {
		m.looping = p.predicate
		m.loops++
	}
	m.Meter.Tick()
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
	m.args = m.args[:0]
	for _, arg := range m.saved[c.saved:][:len(next.head)] {
		m.args = append(m.args, arg)
	}
	if c.clauses = c.clauses[1:]; len(c.clauses) == 0 {
		m.cutTo(cut)
	}
	return m.tryClause(next, call, parent, cut)
}

func (m *Machine) tryClause(c *clause, call *instr, parent int32, cut int) *instr {
	m.frames[m.pushFrame(call, parent, c.slots)].cut = int32(cut)
	for i := range c.head {
		if op := &c.head[i]; op.kind == first {
			m.slots[op.slot] = m.Deref(m.args[i])
		} else if !m.match(op, m.args[i]) {
			return nil
		}
	}
	if m.HasWoken() {
		if ok, err := m.Store.Wake(); err != nil {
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
		ok, err := m.Store.Wake()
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

func (m *Machine) missing(in *instr) *instr {
	name := in.goal.Predicate.Indicator
	return m.throw(in, exception.Existence(name).Explained("there is no predicate "+name.String()+"; "+m.Unit.Suggest(name)))
}

func (m *Machine) is(in *instr) *instr {
	w, err := m.Calculate(in.left, m.slots)
	if err != nil {
		return m.throwFromBuiltin(in, err)
	}
	return m.proceedIf(m.match(&in.args[0], w), in)
}

func (m *Machine) compare(in *instr) *instr {
	holds, err := m.Test(in.test, in.left, in.right, m.slots)
	switch {
	case err != nil:
		return m.throwFromBuiltin(in, err)
	case holds:
		return in.next
	}
	return in.alt
}

// build returns the term of an operand.
func (m *Machine) build(op *operand) value.Word {
	switch op.kind {
	case constant:
		return op.word
	case seen:
		return m.slots[op.slot]
	case first:
		m.slots[op.slot] = m.NewVar()
		return m.slots[op.slot]
	}
	w, _ := m.buildCompound(op)
	return w
}

// buildCompound also reports whether the term takes in one that was there
// before and may hold variables. If not, binding a variable to it needs no occurs check.
func (m *Machine) buildCompound(op *operand) (root value.Word, mayOccur bool) {
	root, at := m.Begin(value.Functor(op.word))
	for args := op.args; len(args) > 0; {
		op, args = &args[0], args[1:]
		switch {
		case op.kind == constant:
			m.Fill(at, op.word)
		case op.kind == first:
			m.slots[op.slot] = m.FillVar(at)
		case op.kind == seen:
			w := m.Deref(m.slots[op.slot])
			m.Fill(at, w)
			mayOccur = mayOccur || w.Tag() == value.TagRef || w.Tag() == value.TagStruct
		case len(args) > 0:
			w, inner := m.buildCompound(op)
			m.Fill(at, w)
			mayOccur = mayOccur || inner
		default:
			w, firstArg := m.Begin(value.Functor(op.word))
			m.Fill(at, w)
			at, args = firstArg-1, op.args
		}
		at++
	}
	return root, mayOccur
}

// match unifies an operand with a term, and builds only what the term lacks.
func (m *Machine) match(op *operand, w value.Word) bool {
	for {
		w = m.Deref(w)
		switch op.kind {
		case first:
			m.slots[op.slot] = w
			return true
		case seen:
			return m.slots[op.slot] == w || m.Unify(m.slots[op.slot], w)
		case constant:
			if w.Tag() == value.TagRef {
				m.BindUnchecked(w, op.word)
				return true
			}
			return w == op.word || w.Tag() == value.TagStruct && m.Unify(w, op.word)
		}
		switch w.Tag() {
		case value.TagRef:
			built, mayOccur := m.buildCompound(op)
			if mayOccur {
				return m.Bind(w, built)
			}
			m.BindUnchecked(w, built)
			return true
		case value.TagStruct, value.TagCompound:
		default:
			return false
		}
		f, args := m.Parts(w)
		if f != value.Functor(op.word) {
			return false
		}
		last := len(args) - 1
		for i := range last {
			if inner := &op.args[i]; inner.kind == first {
				m.slots[inner.slot] = m.Deref(args[i])
			} else if !m.match(inner, args[i]) {
				return false
			}
		}
		op, w = &op.args[last], args[last]
	}
}
