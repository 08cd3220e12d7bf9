package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/ite"
)

var control = machine.Builtins{
	name("throw", 1):    throw,
	name(`\=`, 2):       notUnifiable,
	name("$boolean", 1): boolean,
}

func throw(m *machine.Machine, args []value.Word) (bool, error) {
	if heap.IsVar(args[0]) {
		return false, exception.Instantiation()
	}
	return false, &exception.Exception{Ball: m.Term(args[0])}
}

// notUnifiable is \+ X = Y. As for any negation, the constraints that a
// unifier leaves must have a solution.
func notUnifiable(m *machine.Machine, args []value.Word) (bool, error) {
	if !m.Store.Active(0) {
		return ite.ReifyEq(m.Heap, m.Store, args[0], args[1]) == ite.Fails, nil
	}
	mark := m.Mark()
	unifies, err := m.UnifyConstrained(args[0], args[1], value.Nil)
	if unifies {
		unifies, err = m.Store.Satisfiable(mark.Top())
	}
	m.Undo(mark)
	m.Release(mark)
	return !unifies && err == nil, err
}

// boolean checks what a reified closure gave as its truth value.
func boolean(m *machine.Machine, args []value.Word) (bool, error) {
	switch truth := args[0]; {
	case heap.IsVar(truth):
		return false, exception.Instantiation().Explained("a reified condition left its truth value unbound")
	case truth != m.Pool.Atom("true") && truth != m.Pool.Atom("false"):
		return false, exception.Type("boolean", m.Term(truth))
	}
	return true, nil
}
