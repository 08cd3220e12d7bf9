package machine

import (
	"slices"
	"sync/atomic"

	"github.com/ddbd/ddbd/internal/rule"
)

// procedure is the executable form of a predicate. It is shared between queries, and its clauses
// are compiled on the first call.
type procedure struct {
	predicate *rule.Predicate
	mayLoop   bool // the predicate belongs to a program, is untabled, and may call itself
	mayStream bool // the join kernel may be able to run the predicate
	code      atomic.Pointer[code]
}

// code is the compiled clauses of a procedure, with their indexes.
type code struct {
	clauses []*clause
	indexes []argumentIndex // ordered by decreasing number of keys
}

// clause is one compiled clause.
type clause struct {
	head  []operand
	body  *instr
	slots int // the size of the clause's frame
	steps int // the Meter steps charged for making the frame and matching the head
}

// procedureKey is the rule.Memo key for a predicate's procedure.
type procedureKey struct{}

// procedureOf returns the procedure of a predicate, creating it on first use.
func procedureOf(p *rule.Predicate) *procedure {
	return rule.Memo(p, procedureKey{}, func() *procedure {
		mayCallItself := p.Recursive || p.Reach&rule.ReachesUnknown != 0
		return &procedure{
			predicate: p,
			mayStream: mayStream(p),
			mayLoop:   p.Origin == rule.User && !p.Tabled && mayCallItself,
		}
	})
}

// compile generates and publishes the code of a procedure. Concurrent queries may each compile the
// same procedure; their results are equivalent, so it does not matter which is kept.
func (m *Machine) compile(p *procedure) *code {
	const maxIndexedArguments = 8
	c := &code{}
	for _, source := range p.predicate.Clauses {
		c.clauses = append(c.clauses, m.generate(source))
	}
	if len(c.clauses) > 1 {
		for i := range min(p.predicate.Arity, maxIndexedArguments) {
			if index, ok := newArgumentIndex(m.Pool, c.clauses, i); ok {
				c.indexes = append(c.indexes, index)
			}
		}
		slices.SortStableFunc(c.indexes, func(a, b argumentIndex) int { return len(b.keys) - len(a.keys) })
	}
	p.code.Store(c)
	return c
}
