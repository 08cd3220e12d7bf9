package machine

import (
	"slices"
	"sync/atomic"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// procedure is the clauses of a predicate. They are compiled when first called.
type procedure struct {
	predicate *rule.Predicate
	loops     bool // it is a program's, untabled, and may call itself
	streams   bool
	code      atomic.Pointer[code]
}

type code struct {
	clauses []*clause
	indexes []argumentIndex // the most selective first
}

type clause struct {
	head  []operand
	body  *instr
	slots int
	steps int // of work, to make its frame and match its head
}

// argumentIndex gives the clauses that can match a constant or functor in one argument.
type argumentIndex struct {
	argument int
	keys     []value.Word
	matching [][]*clause
	numbers  map[value.Word]int // of the keys, if they are too many to search
	others   []*clause          // those with a variable there
}

type procedureKey struct{}

func procedureOf(p *rule.Predicate) *procedure {
	return rule.Memo(p, procedureKey{}, func() *procedure {
		return &procedure{predicate: p, streams: mayStream(p), loops: p.Origin == rule.User && !p.Tabled && (p.Recursive || p.Reach&rule.ReachesUnknown != 0)}
	})
}

func (m *Machine) compile(p *procedure) *code {
	const indexedArguments = 8
	c := &code{}
	for _, source := range p.predicate.Clauses {
		c.clauses = append(c.clauses, m.generate(source))
	}
	if len(c.clauses) > 1 {
		for i := range min(p.predicate.Arity, indexedArguments) {
			if index, ok := newArgumentIndex(m.Pool, c.clauses, i); ok {
				c.indexes = append(c.indexes, index)
			}
		}
		slices.SortStableFunc(c.indexes, func(a, b argumentIndex) int { return len(b.keys) - len(a.keys) })
	}
	p.code.Store(c)
	return c
}

func newArgumentIndex(pool *value.Pool, clauses []*clause, argument int) (argumentIndex, bool) {
	const fewKeys = 8
	const mostRepeats = 1 << 16 // a clause with a variable is listed under every key
	x := argumentIndex{argument: argument, numbers: map[value.Word]int{}}
	for _, c := range clauses {
		op := c.head[argument]
		if op.kind == seen || op.kind == first {
			x.others = append(x.others, c)
			for i := range x.matching {
				x.matching[i] = append(x.matching[i], c)
			}
		} else {
			key := op.word
			if op.kind == constant && key.Tag() == value.TagCompound {
				f, _ := pool.Parts(key)
				key = value.Word(f)
			}
			i, known := x.numbers[key]
			if !known {
				i, x.numbers[key] = len(x.keys), len(x.keys)
				x.keys, x.matching = append(x.keys, key), append(x.matching, slices.Clone(x.others))
			}
			x.matching[i] = append(x.matching[i], c)
		}
		if len(x.others)*len(x.keys) > mostRepeats {
			return x, false
		}
	}
	if len(x.keys) <= fewKeys {
		x.numbers = nil
	}
	return x, len(x.keys) > 0
}

// candidates returns the clauses that can match m.args, in source order.
func (m *Machine) candidates(c *code) []*clause {
	for i := range c.indexes {
		x := &c.indexes[i]
		key := m.Deref(m.args[x.argument])
		if heap.IsVar(key) {
			continue
		}
		if heap.IsCompound(key) {
			key = value.Word(m.Functor(key))
		}
		if x.numbers == nil {
			for k, known := range x.keys {
				if known == key {
					return x.matching[k]
				}
			}
		} else if k, ok := x.numbers[key]; ok {
			return x.matching[k]
		}
		return x.others
	}
	return c.clauses
}
