package builtin

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/value"
)

// These serve the library's bagof/3 and its kin.
var grouping = machine.Builtins{
	name("$free_variables", 4): freeVariables,
	name("$group", 3):          eachGroup,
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

// eachGroup is '$group'(+Bag, -Witness, -Items), for a bag of Witness-Item. A group
// is the items whose witnesses are variants, and groups come in the order of those.
func eachGroup(m *machine.Machine, args []value.Word) (bool, error) {
	pairs, pending := takeBag(m, args[0]).unpack(m)
	witness, list := args[1], args[2]
	ranks := rank(m, firstVariants(m, column(m, pairs, 0)), false)
	var starts []int
	for i, r := range ranks {
		if i == 0 || !m.Equal(ranks[i-1].key, r.key) {
			starts = append(starts, i)
		}
	}
	starts = append(starts, len(ranks))
	return enumerate(m, 1, len(starts)-1, func(group int) (bool, error) {
		var items []value.Word
		for _, r := range ranks[starts[group-1]:starts[group]] {
			_, pair := m.Parts(pairs[r.index])
			if items = append(items, pair[1]); !m.Unify(witness, pair[0]) {
				return false, nil
			}
			if ok, err := pending.post(m, r.index); !ok {
				return false, err
			}
		}
		return m.Unify(list, m.List(items, value.Nil)), nil
	})
}

// firstVariants replaces each term by the first that is a variant of it.
func firstVariants(m *machine.Machine, terms []value.Word) []value.Word {
	firsts := map[value.Word]value.Word{}
	for i, w := range terms {
		if m.Ground(w) {
			continue
		}
		key := frozen(m, w)
		if first, ok := firsts[key]; ok {
			terms[i] = first
		} else {
			firsts[key] = w
		}
	}
	return terms
}
