package compile

import (
	"fmt"

	"github.com/ddbd/ddbd/internal/term"
)

// accumulators are the built-in and library predicates whose third argument grows with each use.
var accumulators = indicators("plus/3 append/3 atom_concat/3 string_concat/3")

// JoinWarning returns the warning for a table whose lattice join is not idempotent.
func JoinWarning(table term.Indicator, join term.Atom) string {
	return fmt.Sprintf("%s joins its values with %s, which is not idempotent: a value that arrives twice counts twice, "+
		"so the result depends on the order of evaluation; take totals with aggregate_all/3, or join with min, max or a set union",
		table, term.Indicator{Name: join, Arity: 3})
}

// warnOfAccumulatingJoin warns if a lattice's join does nothing but add or concatenate its
// inputs, and reports whether it has. Other joins are tested when they run.
func (l *linker) warnOfAccumulatingJoin(def *definition, join term.Atom) bool {
	name := term.Indicator{Name: join, Arity: 3}
	accumulates := accumulators[name]
	if own := l.byName[name]; own != nil {
		accumulates = len(own.written) == 1 && !own.Stored && l.accumulates(own.written[0])
	}
	if accumulates {
		def.warn(int(def.table.pos.Line), "%s", JoinWarning(def.Indicator, join))
	}
	return accumulates
}

// accumulates reports whether a clause is like join(A, B, C) :- C is A + B.
func (l *linker) accumulates(clause sourceClause) bool {
	name, args, _ := term.Callable(clause.body)
	called := term.Indicator{Name: name, Arity: len(args)}
	switch {
	case l.byName[called] != nil:
		return false
	case (name == "is" || name == "#=") && len(args) == 2:
		terms, isSum := term.Match(args[1], "+", 2)
		if !isSum {
			return false
		}
		args = []term.Term{terms[0], terms[1], args[0]}
	case !accumulators[called]:
		return false
	}
	head := clause.head
	takesBoth := args[0] == head[0] && args[1] == head[1] || args[0] == head[1] && args[1] == head[0]
	return takesBoth && args[2] == head[2]
}
