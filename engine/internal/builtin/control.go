package builtin

import (
	"fmt"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/ite"
)

var control = machine.Builtins{
	name("throw", 1):    throw,
	name(`\=`, 2):       notUnifiable,
	name("$boolean", 1): boolean,
	name("$boolean", 3): conditionTruth,
}

// throw is throw(+Ball). The exception carries a copy of the ball and of its constraints.
func throw(m *machine.Machine, args []value.Word) (bool, error) {
	if heap.IsVar(args[0]) {
		return false, exception.Instantiation()
	}
	exporter := m.NewExporter()
	e := &exception.Exception{Ball: exporter.Term(args[0])}
	for _, constraint := range m.Context.Store.Residual(args[0]) {
		e.Constraints = append(e.Constraints, exporter.Term(constraint))
	}
	return false, e
}

// notUnifiable is X \= Y, which means \+ X = Y. As in any negation, a unifier counts only if the
// constraints that it leaves have a solution.
func notUnifiable(m *machine.Machine, args []value.Word) (bool, error) {
	if !m.Context.Store.Active(0) {
		return ite.ReifyEq(m.Heap, m.Context.Store, args[0], args[1]) == ite.Fails, nil
	}
	mark := m.Mark()
	unifies, err := m.Context.UnifyConstrained(args[0], args[1], value.Nil)
	if unifies {
		unifies, err = m.Context.Store.Satisfiable(mark.Top())
	}
	m.Undo(mark)
	m.Release(mark)
	return !unifies && err == nil, err
}

// boolean is '$boolean'(+Truth). It raises a type error unless the truth value that a reified
// closure returned is true or false.
func boolean(m *machine.Machine, args []value.Word) (bool, error) {
	if args[0] == m.Pool.Atom("true") || args[0] == m.Pool.Atom("false") {
		return true, nil
	}
	return false, exception.Type("boolean", m.Term(args[0]))
}

// conditionTruth is '$boolean'(+Truth, +Name, +Arity). It is '$boolean'/1 for a condition that
// if_/3 called with an extra argument. Its error says so, because the user may simply have left an
// argument out.
func conditionTruth(m *machine.Machine, args []value.Word) (bool, error) {
	if ok, _ := boolean(m, args); ok {
		return true, nil
	}
	truth := m.Term(args[0])
	name := m.Pool.Text(args[1])
	arity := args[2].Int()
	return false, exception.Type("boolean", truth).Explained(fmt.Sprintf(
		"there is no %s/%d, so if_/3 called %[1]s/%[3]d for a truth value, and got %s instead of true or false",
		name, arity-1, arity, syntax.Brief(truth)))
}
