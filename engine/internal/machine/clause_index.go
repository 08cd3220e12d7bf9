package machine

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// argumentIndex selects the clauses that can match a given constant or functor in one argument.
type argumentIndex struct {
	argument int
	keys     []value.Word
	matching [][]*clause        // the clauses for each key, in source order
	numbers  map[value.Word]int // the position of each key; nil if a linear search is faster
	others   []*clause          // the clauses with a variable in this argument, which match any key
}

// newArgumentIndex indexes clauses on one argument. It reports false if the index would have no
// keys or would be too large.
func newArgumentIndex(pool *value.Pool, clauses []*clause, argument int) (argumentIndex, bool) {
	const maxLinearKeys = 8
	// A clause with a variable is listed under every key, so the index can grow quadratically.
	const maxRepeats = 1 << 16
	index := argumentIndex{argument: argument, numbers: map[value.Word]int{}}
	for _, c := range clauses {
		op := c.head[argument]
		if op.kind == seenVar || op.kind == firstVar {
			index.others = append(index.others, c)
			for i := range index.matching {
				index.matching[i] = append(index.matching[i], c)
			}
		} else {
			key := op.word
			if op.kind == constant && key.Tag() == value.TagCompound {
				f, _ := pool.Parts(key)
				key = value.Word(f)
			}
			i, known := index.numbers[key]
			if !known {
				i = len(index.keys)
				index.numbers[key] = len(index.keys)
				index.keys = append(index.keys, key)
				index.matching = append(index.matching, slices.Clone(index.others))
			}
			index.matching[i] = append(index.matching[i], c)
		}
		if len(index.others)*len(index.keys) > maxRepeats {
			return index, false
		}
	}
	if len(index.keys) <= maxLinearKeys {
		index.numbers = nil
	}
	return index, len(index.keys) > 0
}

// candidates returns the clauses that may match m.args, in source order. It uses the first index
// whose argument is bound.
func (m *Machine) candidates(c *code) []*clause {
	for i := range c.indexes {
		index := &c.indexes[i]
		key := m.Deref(m.args[index.argument])
		if heap.IsVar(key) {
			continue
		}
		if heap.IsCompound(key) {
			key = value.Word(m.Functor(key))
		}
		if index.numbers == nil {
			for k, known := range index.keys {
				if known == key {
					return index.matching[k]
				}
			}
		} else if k, ok := index.numbers[key]; ok {
			return index.matching[k]
		}
		return index.others
	}
	return c.clauses
}
