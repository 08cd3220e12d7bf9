package syntax

import (
	"maps"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// operatorTable holds the operators that are in force in one source text. It shares the
// read-only map standardOperators until the first op/3 directive, and then works on a copy.
type operatorTable struct {
	byName map[string]operatorDefs
	copied bool // false while byName is standardOperators
}

// declare executes op/3. It aborts with the errors that ISO/IEC 13211-1, section 8.14.3,
// prescribes.
func (t *operatorTable) declare(pos term.Pos, priority, specifier, names term.Term) {
	level := opArgument[term.Int](pos, priority, "the priority", "an integer from 0 to 1200")
	if level < 0 || level > maxPriority {
		failWith(fault.Domain, pos, "op/3: the priority must be from 0 to 1200, not %d", level)
	}
	const specifiers = "one of xfx, xfy, yfx, fy, fx, xf and yf"
	specifierName := opArgument[term.Atom](pos, specifier, "the type", specifiers)
	fix, known := fixities[string(specifierName)]
	if !known {
		failWith(fault.Domain, pos, "op/3: the type must be %s, not %s", specifiers, Brief(specifierName))
	}
	items, tail := term.Items(names)
	if tail != term.Nil {
		items = []term.Term{names}
		if _, unbound := tail.(*term.Var); unbound {
			items[0] = tail
		}
	}
	for _, item := range items {
		name := opArgument[term.Atom](pos, item, "the name", "an atom or a list of atoms")
		t.set(pos, name, fix, newOperator(int(level), string(specifierName)))
	}
}

// opArgument returns an argument of op/3 as a T, or aborts. role and wanted describe the
// argument and its proper values in the error.
func opArgument[T term.Term](pos term.Pos, arg term.Term, role, wanted string) T {
	if _, unbound := arg.(*term.Var); unbound {
		failWith(fault.Instantiation, pos, "op/3: %s must be %s, not the variable %s", role, wanted, Brief(arg))
	}
	value, ok := arg.(T)
	if !ok {
		failWith(fault.Type, pos, "op/3: %s must be %s, not %s", role, wanted, Brief(arg))
	}
	return value
}

// set defines, or with priority 0 removes, the operator of one name and fixity.
func (t *operatorTable) set(pos term.Pos, name term.Atom, fix fixity, op operator) {
	all := t.byName[string(name)]
	all[fix] = op
	switch {
	case name == ",":
		failWith(fault.Permission, pos, "op/3: the comma cannot be changed")
	case name == term.Nil || name == "{}":
		failWith(fault.Permission, pos, "op/3: %s cannot be an operator", name)
	case name == "|" && (fix != infix || op.exists() && op.priority <= 1000):
		failWith(fault.Permission, pos, "op/3: the bar can only be an infix operator of priority above 1000")
	case all[infix].exists() && all[postfix].exists():
		failWith(fault.Permission, pos, "op/3: %s cannot be both infix and postfix; first remove the other with priority 0", Brief(name))
	}
	if !t.copied {
		t.byName = maps.Clone(t.byName)
		t.copied = true
	}
	t.byName[string(name)] = all
}
