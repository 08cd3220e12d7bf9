package machine

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// Builtin is a predicate written in Go. Its arguments are dereferenced, and the slice is valid only
// until it returns. It reports whether it succeeded, or returns an *exception.Exception. After a
// success, the Machine checks the constraints on the variables that it bound.
type Builtin func(m *Machine, args []value.Word) (bool, error)

func (m *Machine) callBuiltin(in *instr) *instr {
	m.buildArgs(in)
	for i, arg := range m.args {
		m.args[i] = m.Deref(arg)
	}
	m.builtinCall = in
	ok, err := in.builtin(m, m.args)
	return m.builtinOutcome(ok, err, in)
}

// builtinOutcome returns the instruction that follows a built-in's success, failure or error.
func (m *Machine) builtinOutcome(ok bool, err error, in *instr) *instr {
	m.builtinCall = nil
	switch {
	case err != nil:
		return m.throwFromBuiltin(in, err)
	case !ok:
		return in.alt
	}
	return m.proceedIf(true, in)
}

// Retry leaves a choice point for the running built-in. On backtracking, next is called in the
// built-in's place, and may itself call Retry. The built-in must call Retry before it binds
// anything, or backtracking would not undo the binding.
func (m *Machine) Retry(next func() (bool, error)) { m.pushChoice(retry, m.builtinCall).extra = next }

func (m *Machine) retryBuiltin(c *choice) *instr {
	in := c.at
	next := c.extra.(func() (bool, error))
	m.popChoice()
	m.builtinCall = in
	ok, err := next()
	return m.builtinOutcome(ok, err, in)
}

// Choices returns the number of choice points.
func (m *Machine) Choices() int { return len(m.choices) }

// Write appends to the output of the query.
func (m *Machine) Write(text []byte) {
	m.output = grow.Room(m.Meter, m.output, len(text))
	m.Meter.Spend(len(text))
	m.output = append(m.output, text...)
}

// Output returns what the query has written.
func (m *Machine) Output() []byte { return m.output }
