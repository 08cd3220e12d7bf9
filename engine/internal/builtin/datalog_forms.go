package builtin

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// datalogForms returns the forms of the predicates on text and time that Datalog rules call, for which
// null is a missing value and not a word.
func datalogForms(all machine.Builtins) machine.Builtins {
	forms := machine.Builtins{}
	for indicator, form := range rule.DatalogForms {
		implementation := all[indicator]
		switch form.Kind {
		case rule.Search:
			implementation = failingOnNull(implementation, form.Inputs)
		case rule.Function:
			implementation = propagatingNull(implementation, form.Inputs, indicator)
		case rule.Writer:
			implementation = propagatingNull(writingToAtom(implementation), form.Inputs, indicator)
		}
		forms[rule.DatalogFormName(indicator)] = implementation
	}
	return forms
}

// failingOnNull returns a predicate that has no solution if one of its inputs is null.
func failingOnNull(predicate machine.Builtin, inputs []int) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		if slices.ContainsFunc(inputs, func(i int) bool { return hasNull(m, args[i]) }) {
			return false, nil
		}
		return predicate(m, args)
	}
}

// propagatingNull returns a predicate whose result is null if one of its inputs is. The result is the one
// argument that is not an input. It is computed first and compared afterwards, so that it makes no
// difference whether another goal has already bound it.
func propagatingNull(function machine.Builtin, inputs []int, indicator term.Indicator) machine.Builtin {
	result := 0
	for slices.Contains(inputs, result) {
		result++
	}
	// A term that has null inside it can still be written.
	isMissing := hasNull
	if indicator == name("term_to_atom", 2) || indicator == name("term_string", 2) {
		isMissing = func(m *machine.Machine, w value.Word) bool { return w == m.Context.Null() }
	}
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		given := args[result]
		if slices.ContainsFunc(inputs, func(i int) bool { return isMissing(m, args[i]) }) {
			return m.Unify(given, m.Context.Null()), nil
		}
		args[result] = m.NewVar()
		ok, err := function(m, args)
		return ok && m.Unify(given, args[result]), err
	}
}

// writingToAtom returns a predicate whose first argument is Text where that of writer is atom(Text).
func writingToAtom(writer machine.Builtin) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		return writer(m, slices.Concat([]value.Word{m.Make("atom", args[0])}, args[1:]))
	}
}

// hasNull reports whether a term is null or has null inside it, as days(null) and [a, null] do.
func hasNull(m *machine.Machine, w value.Word) bool {
	for pending := []value.Word{w}; len(pending) > 0; {
		m.Meter.SpendHolding(1, int64(cap(pending))*wordBytes)
		last := m.Deref(pending[len(pending)-1])
		pending = pending[:len(pending)-1]
		if last == m.Context.Null() {
			return true
		}
		if heap.IsCompound(last) {
			_, parts := m.Parts(last)
			pending = append(pending, parts...)
		}
	}
	return false
}
