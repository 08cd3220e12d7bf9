package builtin

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var ordering = machine.Builtins{
	name("==", 2):      identical,
	name(`\==`, 2):     negated(identical),
	name("compare", 3): compare,
	name("sort", 2):    sorting(arith.Less, itself),
	name("msort", 2):   sorting(arith.LessOrEqual, itself),
	name("keysort", 2): sorting(arith.LessOrEqual, pairKey),
	name("sort", 4):    sortOnKey,
	name("$order", 1):  checkOrder,
}

func identical(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Equal(args[0], args[1]), nil
}

// negated returns the opposite of a test that binds nothing.
func negated(test machine.Builtin) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		holds, err := test(m, args)
		return !holds, err
	}
}

var orderSymbols = []string{"<", "=", ">"}

// checkOrder is '$order'(@Order). It raises an error unless Order is <, = or >.
func checkOrder(m *machine.Machine, args []value.Word) (bool, error) {
	switch order := args[0]; {
	case !isAtom(order):
		return false, typeError(m, "atom", order)
	case !slices.Contains(orderSymbols, m.Pool.Text(order)):
		return false, exception.Domain("order", m.Term(order))
	}
	return true, nil
}

func compare(m *machine.Machine, args []value.Word) (bool, error) {
	if !heap.IsVar(args[0]) {
		if ok, err := checkOrder(m, args); !ok {
			return false, err
		}
	}
	sign := cmp.Compare(m.Compare(args[1], args[2]), 0)
	return m.Unify(args[0], m.Pool.Atom(orderSymbols[1+sign])), nil
}

// keyOf extracts the sort key from a list element.
type keyOf func(m *machine.Machine, item value.Word) (value.Word, error)

func itself(_ *machine.Machine, item value.Word) (value.Word, error) { return item, nil }

func pairKey(m *machine.Machine, item value.Word) (value.Word, error) {
	pair, ok := argsOf(m, item, "-", 2)
	if !ok {
		return value.None, typeError(m, "pair", item)
	}
	return m.Deref(pair[0]), nil
}

// argumentKey sorts on the argument at a position counted from 1, or on the whole element for 0.
func argumentKey(position int) keyOf {
	if position == 0 {
		return itself
	}
	return func(m *machine.Machine, item value.Word) (value.Word, error) {
		if !heap.IsCompound(item) {
			return value.None, typeError(m, "compound", item)
		}
		_, args := m.Parts(item)
		if position > len(args) {
			return value.None, exception.Domain("argument_position", m.Term(integer(position)))
		}
		return m.Deref(args[position-1]), nil
	}
}

// sorting returns the built-in that sorts a list so that order holds between each key and the next.
func sorting(order arith.Comparison, key keyOf) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		items, err := properList(m, args[0])
		if err != nil {
			return false, err
		}
		keys := make([]value.Word, len(items))
		for i, item := range items {
			keys[i], err = key(m, item)
			if err != nil {
				return false, err
			}
		}
		if err := checkResultList(m, args[1]); err != nil {
			return false, err
		}
		return m.Unify(args[1], m.List(sortedBy(m, items, keys, order), value.Nil)), nil
	}
}

// sortOnKey is sort(+Position, +Order, +List, -Sorted).
func sortOnKey(m *machine.Machine, args []value.Word) (bool, error) {
	position, err := natural(m, args[0])
	if err != nil {
		return false, err
	}
	if !isAtom(args[1]) {
		return false, typeError(m, "atom", args[1])
	}
	order, ok := sortOrders[m.Pool.Text(args[1])]
	if !ok {
		return false, exception.Domain("order", m.Term(args[1]))
	}
	return sorting(order, argumentKey(position))(m, args[2:])
}

var sortOrders = map[string]arith.Comparison{
	"@<": arith.Less, "@=<": arith.LessOrEqual, "@>": arith.Greater, "@>=": arith.GreaterOrEqual,
	"<": arith.Less, "=<": arith.LessOrEqual, ">": arith.Greater, ">=": arith.GreaterOrEqual,
}

// sortedBy returns items sorted so that order holds between each key and the next. Items with equal
// keys stay in their original order. If order is strict, only the first of them is kept.
func sortedBy(m *machine.Machine, items, keys []value.Word, order arith.Comparison) []value.Word {
	sorted := make([]value.Word, 0, len(items))
	sortedKeys := sortKeys(m, keys, order&arith.Greater != 0)
	for i, r := range sortedKeys {
		if order&arith.Equal != 0 || i == 0 || !m.Equal(sortedKeys[i-1].key, r.key) {
			sorted = append(sorted, items[r.index])
		}
	}
	return sorted
}

// indexedKey is a sort key with its position in the unsorted input.
type indexedKey struct {
	key   value.Word
	index int
}

// sortKeys returns keys in the standard order, each with its original index. Breaking ties by index
// gives a stable result, and is faster than a stable sort.
func sortKeys(m *machine.Machine, keys []value.Word, descending bool) []indexedKey {
	reserve(m, len(keys), 4*wordBytes+cellBytes)
	sortedKeys := make([]indexedKey, len(keys))
	for i, key := range keys {
		sortedKeys[i] = indexedKey{key, i}
	}
	slices.SortFunc(sortedKeys, func(a, b indexedKey) int {
		m.Meter.Tick()
		order := m.Compare(a.key, b.key)
		if descending {
			order = -order
		}
		return cmp.Or(order, a.index-b.index)
	})
	return sortedKeys
}
