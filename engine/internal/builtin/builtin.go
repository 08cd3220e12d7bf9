// Package builtin holds the predicates that are written in Go. Those whose name
// starts with $ serve the library, and programs cannot call them.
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
		solutions, aggregates, counting, grouping, sequences, constraints,
	} {
		maps.Copy(all, group)
	}
	return all
}

func name(name term.Atom, arity int) term.Indicator { return term.Indicator{Name: name, Arity: arity} }
