package builtin

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// grouping holds the helpers of the library's bagof/3, setof/3 and aggregate/3.
var grouping = machine.Builtins{
	name("$free_variables", 4): freeVariables,
	name("$group", 3):          eachGroup,
}

// freeVariables is '$free_variables'(+Template, +Quantified, -Goal, -Witness). Goal is Quantified
// without its Var^ prefixes. Witness lists the variables of Goal that occur neither in Template nor
// in those prefixes; solutions are grouped by their values.
func freeVariables(m *machine.Machine, args []value.Word) (bool, error) {
	bound := []value.Word{args[0]}
	goal := args[1]
	for {
		parts, ok := argsOf(m, goal, "^", 2)
		if !ok {
			break
		}
		m.Meter.Tick()
		bound = append(bound, parts[0])
		goal = m.Deref(parts[1])
	}
	bound = m.Vars(nil, appendOmitted(m, bound, goal)...)
	free := m.Vars(nil, append(slices.Clip(bound), goal)...)[len(bound):]
	return m.Unify(args[2], goal) && m.Unify(args[3], m.List(free, value.Nil)), nil
}

// appendOmitted appends the lists of omitted columns that are inside a goal. It has them if a
// goal with named columns was passed as a term, and then made a part of this one.
func appendOmitted(m *machine.Machine, lists []value.Word, goal value.Word) []value.Word {
	for todo := []value.Word{goal}; len(todo) > 0; {
		next := m.Deref(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		if !heap.IsCompound(next) || next.Tag() == value.TagCompound { // The latter is ground.
			continue
		}
		m.Meter.Tick()
		functor, args := m.Parts(next)
		if m.Pool.Text(functor.Name()) == compile.Omitted {
			lists = append(lists, next)
		} else {
			todo = append(todo, args...)
		}
	}
	return lists
}

// eachGroup is '$group'(+Bag, -Witness, -Items), where Bag is the handle of the Witness-Item pairs
// that '$bag_add' has collected. It has one solution for each group of items whose witnesses are
// variants, in the standard order of the witnesses.
func eachGroup(m *machine.Machine, args []value.Word) (bool, error) {
	pairs, pending := takeBag(m, args[0]).unpack(m)
	witness, list := args[1], args[2]
	sortedKeys := sortKeys(m, firstVariants(m, column(m, pairs, 0)), false)
	var starts []int
	for i, r := range sortedKeys {
		if i == 0 || !m.Equal(sortedKeys[i-1].key, r.key) {
			starts = append(starts, i)
		}
	}
	starts = append(starts, len(sortedKeys))
	return enumerate(m, 1, len(starts)-1, func(group int) (bool, error) {
		var items []value.Word
		for _, r := range sortedKeys[starts[group-1]:starts[group]] {
			_, pair := m.Parts(pairs[r.index])
			items = append(items, pair[1])
			if !m.Unify(witness, pair[0]) {
				return false, nil
			}
			if ok, err := pending.post(m, r.index); !ok {
				return false, err
			}
		}
		return m.Unify(list, m.List(items, value.Nil)), nil
	})
}

// firstVariants replaces each term, in place, with the first of the terms that is a variant of it.
// Variants then compare as equal.
func firstVariants(m *machine.Machine, terms []value.Word) []value.Word {
	firsts := map[value.Word]value.Word{}
	for i, w := range terms {
		if m.Ground(w) {
			continue
		}
		key := variantKey(m, w)
		if first, ok := firsts[key]; ok {
			terms[i] = first
		} else {
			firsts[key] = w
		}
	}
	return terms
}
