package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var types = machine.Builtins{
	name("var", 1):      tagTest(heap.IsVar),
	name("nonvar", 1):   tagTest(func(w value.Word) bool { return !heap.IsVar(w) }),
	name("atom", 1):     tagTest(isAtom),
	name("number", 1):   tagTest(heap.IsNumber),
	name("atomic", 1):   tagTest(isAtomic),
	name("compound", 1): tagTest(heap.IsCompound),
	name("callable", 1): tagTest(func(w value.Word) bool { return isAtom(w) || heap.IsCompound(w) }),
	name("integer", 1):  isInteger,
	name("float", 1):    isFloat,
	name("is_list", 1):  isList,
	name("ground", 1):   isGround,
}

func tagTest(test func(value.Word) bool) machine.Builtin {
	return func(_ *machine.Machine, args []value.Word) (bool, error) { return test(args[0]), nil }
}

func isInteger(m *machine.Machine, args []value.Word) (bool, error) { return m.IsInteger(args[0]), nil }

func isFloat(m *machine.Machine, args []value.Word) (bool, error) {
	return heap.IsNumber(args[0]) && !m.IsInteger(args[0]), nil
}

func isList(m *machine.Machine, args []value.Word) (bool, error) {
	_, tail := skipList(m, args[0])
	return tail == value.Nil, nil
}

func isGround(m *machine.Machine, args []value.Word) (bool, error) { return m.Ground(args[0]), nil }
