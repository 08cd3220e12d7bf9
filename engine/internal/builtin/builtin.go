// Package builtin holds the predicates that are written in Go. Each file registers its predicates
// in a table, and All merges the tables. A predicate whose name starts with $ is a helper of
// package library, and programs cannot call it.
//
// Comments give signatures in Prolog's mode notation: +Arg is an input, -Arg is an output, ?Arg is
// either, and @Arg is inspected but not bound.
package builtin

import (
	"maps"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/term"
)

// All returns every built-in predicate.
func All() machine.Builtins {
	all := machine.Builtins{}
	for _, group := range []machine.Builtins{
		control, types, termTests(), ordering, structure, arithmetic, integers, lists, atoms, substrings, output,
		solutions, aggregates, counting, grouping, sequences, constraints, stringPredicates, characterTypes, patterns, times,
		grammars, lambdas,
	} {
		maps.Copy(all, group)
	}
	maps.Copy(all, datalogForms(all))
	return all
}

// name returns the indicator name/arity.
func name(name term.Atom, arity int) term.Indicator { return term.Indicator{Name: name, Arity: arity} }
