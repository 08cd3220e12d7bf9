package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/value"
)

var arithmetic = machine.Builtins{
	name("is", 2):  is,
	name("=:=", 2): comparison(arith.Equal),
	name(`=\=`, 2): comparison(arith.NotEqual),
	name("<", 2):   comparison(arith.Less),
	name(">", 2):   comparison(arith.Greater),
	name("=<", 2):  comparison(arith.LessOrEqual),
	name(">=", 2):  comparison(arith.GreaterOrEqual),
}

func is(m *machine.Machine, args []value.Word) (bool, error) {
	w, err := m.Context.Evaluate(args[1])
	return err == nil && m.Unify(args[0], w), err
}

// comparison returns the built-in that evaluates both arguments and compares the results.
func comparison(test arith.Comparison) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		order, err := m.Context.Order(args[0], args[1])
		return err == nil && test.Holds(order), err
	}
}
