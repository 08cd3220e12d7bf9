package machine

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
)

// object is a built-in's state that survives backtracking, with its size in bytes.
type object struct {
	value any
	bytes int64
}

// NewObject stores state whose changes backtracking does not undo, such as the solutions of a
// findall, and returns a handle that rules can pass around as a term. The object is discarded when
// the query backtracks to a point before its creation.
func (m *Machine) NewObject(v any) value.Word {
	m.objects = append(grow.Room(m.Meter, m.objects, 1), object{value: v})
	return value.Int(int64(len(m.objects) - 1))
}

// Object returns the state for a handle from NewObject.
func (m *Machine) Object(w value.Word) any { return m.objects[w.Int()].value }

// SetObjectSize records how much memory an object holds, for the query's memory limit.
func (m *Machine) SetObjectSize(w value.Word, bytes int64) {
	o := &m.objects[w.Int()]
	m.heldBytes += bytes - o.bytes
	o.bytes = bytes
}

// DropObject discards an object and all newer ones. No choice point that was pushed after the
// object's creation may remain.
func (m *Machine) DropObject(w value.Word) { m.dropObjects(int(w.Int())) }

func (m *Machine) dropObjects(from int) {
	for _, o := range m.objects[from:] {
		m.heldBytes -= o.bytes
	}
	clear(m.objects[from:])
	m.objects = m.objects[:from]
}
