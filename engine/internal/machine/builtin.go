package machine

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// Builtin is a predicate written in Go. It gets its arguments dereferenced, in a
// slice that is valid until it returns. It reports whether it succeeded, or
// returns an *exception.Exception. The Machine checks the constraints on what it has bound.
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

// Retry gives the running built-in another solution: on backtracking, next is
// called in its place, and may call Retry in turn. Call it before binding anything.
func (m *Machine) Retry(next func() (bool, error)) { m.pushChoice(retry, m.builtinCall).extra = next }

func (m *Machine) retryBuiltin(c *choice) *instr {
	in, next := c.at, c.extra.(func() (bool, error))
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

type object struct {
	value any
	bytes int64
}

// NewObject keeps state that backtracking does not undo, such as the solutions
// of a findall, and returns a word for it. The object goes when the query
// backtracks to before it was made.
func (m *Machine) NewObject(v any) value.Word {
	m.objects = append(grow.Room(m.Meter, m.objects, 1), object{value: v})
	return value.Int(int64(len(m.objects) - 1))
}

// Object returns the state that a word stands for.
func (m *Machine) Object(w value.Word) any { return m.objects[w.Int()].value }

// SizeObject says how much memory an object now holds.
func (m *Machine) SizeObject(w value.Word, bytes int64) {
	o := &m.objects[w.Int()]
	m.heldBytes += bytes - o.bytes
	o.bytes = bytes
}

// DropObject discards an object and the newer ones. No choice point may be newer than it.
func (m *Machine) DropObject(w value.Word) { m.dropObjects(int(w.Int())) }

func (m *Machine) dropObjects(from int) {
	for _, o := range m.objects[from:] {
		m.heldBytes -= o.bytes
	}
	clear(m.objects[from:])
	m.objects = m.objects[:from]
}
