package machine

import (
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// delayLiteral notes that the tabled goal of an instruction, on args, is undefined.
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
		literal = m.Make("tnot", m.Copy(literal)) // later bindings say nothing of what was negated
	}
	m.delays = m.Struct(value.ConsFunctor, literal, m.delays)
}

// Delays returns the list of undefined literals that the derivation rests on,
// the latest first. It is the same word until one is added.
func (m *Machine) Delays() value.Word { return m.delays }

// SetDelays makes the derivation rest on a list that Delays returned earlier.
func (m *Machine) SetDelays(delays value.Word) { m.delays = delays }

// DelaysSince returns the list of the literals added since Delays returned before.
func (m *Machine) DelaysSince(before value.Word) value.Word {
	var literals []value.Word
	for rest := m.delays; rest != before && rest != value.Nil; {
		m.Meter.Tick()
		_, cell := m.Parts(rest)
		literals, rest = append(literals, cell[0]), cell[1]
	}
	return m.List(literals, value.Nil)
}

// Delay makes the derivation rest on a list of undefined literals too.
func (m *Machine) Delay(literals value.Word) {
	items, _ := m.Items(nil, literals)
	m.delays = m.List(items, m.delays)
}

// LastDelay returns the text of the latest undefined literal, for a message.
func (m *Machine) LastDelay() string {
	_, cell := m.Parts(m.delays)
	return syntax.Brief(m.Term(cell[0]))
}
