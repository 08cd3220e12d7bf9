package compile

import (
	"iter"

	"github.com/ddbd/ddbd/internal/term"
)

// Written is a clause as it stands in a program.
type Written struct {
	// Body is nil for a fact.
	Head, Body term.Term
	// WithNames is the whole clause if its body has named columns, and otherwise nil.
	// Unit.Expanded rewrites those in Body, and leaves this as it is.
	WithNames term.Term
	Program   string
	Line      int

	datalog bool
}

// Written yields the clauses of a program in order, each with the name of its predicate.
func (s *Source) Written() iter.Seq2[term.Indicator, Written] {
	return func(yield func(term.Indicator, Written) bool) {
		for _, clause := range s.clauses {
			written := Written{Head: term.New(clause.name.Name, clause.head...), Body: clause.body, datalog: clause.datalog}
			written.Program, written.Line = s.Name, int(clause.pos.Line)
			if clause.hasNamedCall {
				written.WithNames = term.New(":-", written.Head, written.Body)
			}
			if !yield(clause.name, written) {
				return
			}
		}
	}
}
