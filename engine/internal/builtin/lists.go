package builtin

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var lists = machine.Builtins{
	name("length", 2):        length,
	name("list_to_set", 2):   listToSet,
	name("$nth", 3):          nth,
	name("$proper_list", 1):  checkProperList,
	name("$partial_list", 1): checkPartialList,
	name("$index", 1):        checkIndex,
}

func length(m *machine.Machine, args []value.Word) (bool, error) {
	known, tail := skipList(m, args[0])
	size := args[1]
	wanted := 0
	if !heap.IsVar(size) {
		var err error
		wanted, err = natural(m, size)
		if err != nil {
			return false, err
		}
	}
	switch {
	case tail == value.Nil:
		return m.Unify(size, integer(known)), nil
	case !heap.IsVar(tail):
		return false, exception.Type("list", m.Term(args[0]))
	case !heap.IsVar(size):
		return wanted >= known && m.Unify(tail, freshList(m, wanted-known, value.Nil)), nil
	case tail == size:
		return false, nil
	}
	return enumerate(m, known, value.MaxInt, func(n int) (bool, error) {
		return m.Unify(tail, freshList(m, n-known, value.Nil)) && m.Unify(size, integer(n)), nil
	})
}

// freshList returns a list of length new variables, followed by tail. The variables are created
// from left to right, so the list is sorted in the standard order.
func freshList(m *machine.Machine, length int, tail value.Word) value.Word {
	if length == 0 {
		return tail
	}
	reserve(m, length, cellBytes)
	m.Expect(length * cellBytes / wordBytes)
	list, at := m.Begin(value.ConsFunctor)
	for range length - 1 {
		m.Meter.Tick()
		rest, next := m.Begin(value.ConsFunctor)
		m.FillVar(at)
		m.Fill(at+1, rest)
		at = next
	}
	m.FillVar(at)
	m.Fill(at+1, tail)
	return list
}

// listToSet is list_to_set(+List, -Set). It keeps the first of each group of identical elements.
func listToSet(m *machine.Machine, args []value.Word) (bool, error) {
	items, err := properList(m, args[0])
	if err != nil {
		return false, err
	}
	sortedKeys := sortKeys(m, items, false)
	for i := 1; i < len(sortedKeys); i++ {
		if m.Equal(sortedKeys[i-1].key, sortedKeys[i].key) {
			items[sortedKeys[i].index] = value.None
		}
	}
	items = slices.DeleteFunc(items, func(w value.Word) bool { return w == value.None })
	return m.Unify(args[1], m.List(items, value.Nil)), nil
}

// nth is '$nth'(+Count, ?List, -Element). Element follows the first Count elements of List. A
// partial list is extended if it is too short.
func nth(m *machine.Machine, args []value.Word) (bool, error) {
	skip, err := clampedInteger(m, args[0])
	for list := args[1]; skip >= 0 && err == nil; skip-- {
		if heap.IsVar(list) {
			m.BindUnchecked(list, freshList(m, skip+1, m.NewVar()))
			list = m.Deref(list)
		}
		if !heap.IsCompound(list) {
			break
		}
		f, cell := m.Parts(list)
		if f != value.ConsFunctor {
			break
		} else if skip == 0 {
			return m.Unify(args[2], cell[0]), nil
		}
		m.Meter.Tick()
		list = m.Deref(cell[1])
	}
	return false, err
}

// checkProperList is '$proper_list'(@List). It raises an error unless List is a list that ends in
// [].
func checkProperList(m *machine.Machine, args []value.Word) (bool, error) {
	_, err := properList(m, args[0])
	return err == nil, err
}

// checkPartialList is '$partial_list'(@List). It raises an error unless List ends in [] or in a
// variable.
func checkPartialList(m *machine.Machine, args []value.Word) (bool, error) {
	err := checkResultList(m, args[0])
	return err == nil, err
}

// checkIndex is '$index'(@Index). It raises an error unless Index is an integer.
func checkIndex(m *machine.Machine, args []value.Word) (bool, error) {
	err := checkIntegers(m, args[0])
	return err == nil, err
}
