package machine

import (
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// delayLiteral adds the tabled goal of an instruction, applied to args, to the delay list (see
// Delays). For the two instructions that negate, opNaf and opDelay, it adds the goal's negation. If
// the predicate was generated to table a condition, the literal is that condition as the user wrote
// it.
func (m *Machine) delayLiteral(in *instr, args []value.Word) {
	p := in.goal.Predicate
	var literal value.Word
	if p.Label == nil {
		literal = m.Make(string(p.Name), args...)
	} else {
		_, label := m.Parts(m.Import(p.Label))
		m.Unify(label[0], m.List(args, value.Nil))
		literal = label[1]
	}
	if in.op == opNaf || in.op == opDelay {
		// The goal is copied so that later bindings do not change what was negated.
		literal = m.Make("tnot", m.Copy(literal))
	}
	m.delays = m.Struct(value.ConsFunctor, literal, m.delays)
}

// Delays returns the delay list: the undefined literals that the current derivation depends on,
// latest first. The word changes only when the list does, so callers may compare it with ==.
func (m *Machine) Delays() value.Word { return m.delays }

// SetDelays resets the delay list to a value that Delays returned earlier.
func (m *Machine) SetDelays(delays value.Word) { m.delays = delays }

// DelaysSince returns the list of the literals delayed since Delays returned the value before.
func (m *Machine) DelaysSince(before value.Word) value.Word {
	var literals []value.Word
	for rest := m.delays; rest != before && rest != value.Nil; {
		m.Meter.Tick()
		_, cell := m.Parts(rest)
		literals = append(literals, cell[0])
		rest = cell[1]
	}
	return m.List(literals, value.Nil)
}

// Delay adds a list of undefined literals to the delay list.
func (m *Machine) Delay(literals value.Word) {
	items, _ := m.Items(nil, literals)
	m.delays = m.List(items, m.delays)
}

// LastDelay returns the text of the most recently delayed literal, for a message. The delay list
// must not be empty.
func (m *Machine) LastDelay() string {
	_, cell := m.Parts(m.delays)
	return syntax.Brief(m.Term(cell[0]))
}
