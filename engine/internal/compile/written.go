package compile

import (
	"iter"

	"github.com/ddbd/ddbd/internal/term"
)

// Written is a clause as it stands in a program.
type Written struct {
	// Body is nil for a fact.
	Head, Body term.Term
	Line       int
}

// Written yields the clauses of a program in order, each with the name of its predicate.
func (s *Source) Written() iter.Seq2[term.Indicator, Written] {
	return func(yield func(term.Indicator, Written) bool) {
		for _, c := range s.clauses {
			if !yield(c.name, Written{term.New(c.name.Name, c.head...), c.body, int(c.pos.Line)}) {
				return
			}
		}
	}
}
