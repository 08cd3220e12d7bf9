package machine

import (
	"cmp"

	"github.com/ddbd/ddbd/internal/value"
)

// is runs the instruction for is/2. A simple sum of small integers that sets a new variable takes a
// fast path.
func (m *Machine) is(in *instr) *instr {
	if in.sum != nil && in.args[0].kind == firstVar {
		if n, ok := in.sum.Value(m.slots); ok && value.FitsInt(n) {
			m.slots[in.args[0].slot] = value.Int(n)
			return in.next
		}
	}
	m.builtinCall = in
	w, err := m.Context.Calculate(in.left, m.slots)
	m.builtinCall = nil
	if err != nil {
		return m.throwFromBuiltin(in, err)
	}
	return m.proceedIf(m.match(&in.args[0], w), in)
}

// compare runs the instruction for an arithmetic comparison such as </2, with a fast path for
// simple sums of small integers.
func (m *Machine) compare(in *instr) *instr {
	if in.sum != nil {
		if n, ok := in.sum.Value(m.slots); ok && in.test.Holds(cmp.Compare(n, 0)) {
			return in.next
		} else if ok {
			return in.alt
		}
	}
	m.builtinCall = in
	holds, err := m.Context.Test(in.test, in.left, in.right, m.slots)
	m.builtinCall = nil
	switch {
	case err != nil:
		return m.throwFromBuiltin(in, err)
	case holds:
		return in.next
	}
	return in.alt
}
