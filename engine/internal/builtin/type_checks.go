package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var types = machine.Builtins{
	name("var", 1):      tagTest(heap.IsVar),
	name("nonvar", 1):   tagTest(func(w value.Word) bool { return !heap.IsVar(w) }),
	name("callable", 1): tagTest(func(w value.Word) bool { return isAtom(w) || heap.IsCompound(w) }),
	name("is_list", 1):  isList,
	name("ground", 1):   isGround,
}

// tagTest returns the built-in for a type test that needs only its argument's word.
func tagTest(test func(value.Word) bool) machine.Builtin {
	return func(_ *machine.Machine, args []value.Word) (bool, error) { return test(args[0]), nil }
}

// termTests returns the type and order tests whose implementation is shared with the join kernel.
func termTests() machine.Builtins {
	all := machine.Builtins{}
	for name, test := range eval.TermTests {
		all[name] = func(m *machine.Machine, args []value.Word) (bool, error) {
			return test(m.Context, args[0], args[len(args)-1]), nil
		}
	}
	return all
}

func isList(m *machine.Machine, args []value.Word) (bool, error) {
	_, tail := skipList(m, args[0])
	return tail == value.Nil, nil
}

func isGround(m *machine.Machine, args []value.Word) (bool, error) { return m.Ground(args[0]), nil }
