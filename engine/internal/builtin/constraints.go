package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/value"
)

var constraints = machine.Builtins{
	name("dif", 2):           dif,
	name("#=", 2):            post("#="),
	name(`#\=`, 2):           post(`#\=`),
	name("#<", 2):            post("#<"),
	name("#=<", 2):           post("#=<"),
	name("#>", 2):            post("#>"),
	name("#>=", 2):           post("#>="),
	name(`#\`, 1):            post(`#\`),
	name("in", 2):            post("in"),
	name("ins", 2):           post("ins"),
	name("all_different", 1): post("all_different"),
	name("all_distinct", 1):  post("all_distinct"),
	name("sum", 3):           post("sum"),
}

func dif(m *machine.Machine, args []value.Word) (bool, error) { return m.Store.Dif(args[0], args[1]) }

func post(constraint string) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		return m.Store.Post(m.Make(constraint, args...))
	}
}
