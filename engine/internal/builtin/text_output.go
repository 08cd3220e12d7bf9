package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// writingTo returns a predicate, such as format/3, that sends a text to the destination in its first
// argument. produce makes the text from the other arguments.
func writingTo(produce func(*machine.Machine, []value.Word) (string, error)) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		text, err := produce(m, args[1:])
		if err != nil {
			return false, err
		}
		return deliver(m, args[0], text)
	}
}

// isOutputStream reports whether a destination is the output of the query.
func isOutputStream(m *machine.Machine, destination value.Word) bool {
	return isAtom(destination) && (m.Pool.Text(destination) == "user_output" || m.Pool.Text(destination) == "current_output")
}

// deliver sends a text to a destination such as atom(A) or codes(Codes, Tail).
func deliver(m *machine.Machine, destination value.Word, text string) (bool, error) {
	const hint = "the first argument says where the text goes; write atom(Text) to get it in Text"
	switch {
	case heap.IsVar(destination):
		return false, exception.Instantiation().Explained(hint)
	case isOutputStream(m, destination):
		m.Write([]byte(text))
		return true, nil
	case heap.IsCompound(destination):
		f, parts := m.Parts(destination)
		result, tail := parts[0], parts[len(parts)-1]
		switch m.Pool.Indicator(f) {
		case name("atom", 1), name("string", 1):
			return m.Unify(result, newAtom(m, text)), nil
		case name("codes", 1):
			return m.Unify(result, codes.list(m, text)), nil
		case name("chars", 1):
			return m.Unify(result, chars.list(m, text)), nil
		case name("codes", 2):
			return m.Unify(result, m.List(codes.items(m, text), tail)), nil
		case name("chars", 2):
			return m.Unify(result, m.List(chars.items(m, text), tail)), nil
		}
	}
	culprit := m.Term(destination)
	return false, exception.Type("output", culprit).Explained(hint + ", not " + syntax.Brief(culprit))
}
