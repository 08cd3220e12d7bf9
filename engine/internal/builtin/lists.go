package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var lists = machine.Builtins{
	name("length", 2): length,
}

func length(m *machine.Machine, args []value.Word) (bool, error) {
	known, tail := skipList(m, args[0])
	size, wanted := args[1], 0
	if !heap.IsVar(size) {
		var err error
		if wanted, err = natural(m, size); err != nil {
			return false, err
		}
	}
	switch {
	case tail == value.Nil:
		return m.Unify(size, integer(known)), nil
	case !heap.IsVar(tail):
		return false, exception.Type("list", m.Term(args[0]))
	case !heap.IsVar(size):
		return wanted >= known && m.Unify(tail, freshList(m, wanted-known)), nil
	case tail == size:
		return false, nil
	}
	return enumerate(m, known, value.MaxInt, func(n int) bool {
		return m.Unify(tail, freshList(m, n-known)) && m.Unify(size, integer(n))
	})
}

// freshList returns a list of new variables. Older ones come first, as in the standard order.
func freshList(m *machine.Machine, length int) value.Word {
	if length == 0 {
		return value.Nil
	}
	reserve(m, length, cellBytes)
	list, at := m.Begin(value.ConsFunctor)
	for range length - 1 {
		m.Meter.Tick()
		rest, next := m.Begin(value.ConsFunctor)
		m.FillVar(at)
		m.Fill(at+1, rest)
		at = next
	}
	m.FillVar(at)
	m.Fill(at+1, value.Nil)
	return list
}
