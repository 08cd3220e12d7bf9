package builtin

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/value"
)

// These serve the library's bagof/3 and its kin.
var grouping = machine.Builtins{
	name("$free_variables", 4): freeVariables,
	name("$groups", 2):         groups,
}

// freeVariables is '$free_variables'(+Template, +Quantified, -Goal, -Witness).
// The witness lists the variables of the goal that are neither in the template nor before a ^.
func freeVariables(m *machine.Machine, args []value.Word) (bool, error) {
	bound, goal := []value.Word{args[0]}, args[1]
	for {
		parts, ok := match(m, goal, "^", 2)
		if !ok {
			break
		}
		m.Meter.Tick()
		bound, goal = append(bound, parts[0]), m.Deref(parts[1])
	}
	bound = m.Vars(nil, bound...)
	free := m.Vars(nil, append(slices.Clip(bound), goal)...)[len(bound):]
	return m.Unify(args[2], goal) && m.Unify(args[3], m.List(free, value.Nil)), nil
}

// groups is '$groups'(+Pairs, -Groups). A group lists the pairs whose keys are
// variants of each other, and the groups are in the order of their keys.
func groups(m *machine.Machine, args []value.Word) (bool, error) {
	pairs, _ := m.Items(nil, args[0])
	keys := column(m, pairs, 0)
	firstVariant := map[value.Word]value.Word{}
	for i, key := range keys {
		if !m.Ground(key) {
			frozen, _ := m.Freeze(nil, key)
			if first, ok := firstVariant[frozen[0]]; ok {
				keys[i] = first
			} else {
				firstVariant[frozen[0]] = key
			}
		}
	}
	var all, group []value.Word
	ranks := rank(m, keys, false)
	for i, r := range ranks {
		group = append(group, pairs[r.index])
		if i+1 == len(ranks) || !m.Equal(r.key, ranks[i+1].key) {
			all, group = append(all, m.List(group, value.Nil)), group[:0]
		}
	}
	return m.Unify(args[1], m.List(all, value.Nil)), nil
}
