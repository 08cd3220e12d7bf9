package syntax

import "strings"

const (
	// An operator with a lower priority binds more tightly.
	maxPriority      = 1200
	barPriority      = 1100
	argumentPriority = 999 // just below the comma, which separates arguments
)

// fixity says where an operator stands relative to its operands.
type fixity uint8

const (
	prefix fixity = iota
	infix
	postfix
)

// operator is the definition of a name as an operator of one fixity. The zero value means that
// the name has no such definition.
type operator struct {
	priority int
	// left and right are the greatest priorities of the operands.
	left, right int
	// prefersAtom marks a prefix operator that is also an everyday word. Before
	// an infix operator it is an atom, so that table-4 is a pair.
	prefersAtom bool
}

func (o operator) exists() bool { return o.priority > 0 }

// operatorDefs holds the definitions of one name, indexed by fixity. A name is never both
// infix and postfix.
type operatorDefs [postfix + 1]operator

// infixOrPostfix returns the definition that applies when the name comes after a complete
// term.
func (u operatorDefs) infixOrPostfix() (operator, fixity) {
	if u[postfix].exists() {
		return u[postfix], postfix
	}
	return u[infix], infix
}

// fixities maps each specifier of op/3 to its fixity.
var fixities = map[string]fixity{
	"fx": prefix, "fy": prefix,
	"xfx": infix, "xfy": infix, "yfx": infix,
	"xf": postfix, "yf": postfix,
}

// newOperator interprets a specifier such as xfy. The f stands for the operator, an x for an
// operand of lower priority, and a y for an operand of lower or equal priority.
func newOperator(priority int, specifier string) operator {
	op := operator{priority: priority, left: priority - 1, right: priority - 1}
	if strings.HasPrefix(specifier, "y") {
		op.left = priority
	}
	if strings.HasSuffix(specifier, "y") {
		op.right = priority
	}
	return op
}

// standardOperators is shared by all readers and writers, and never changes.
var standardOperators = func() map[string]operatorDefs {
	table := map[string]operatorDefs{}
	for _, row := range []struct {
		priority         int
		specifier, names string
	}{
		{1200, "xfx", `:- -->`},
		{1200, "fx", `:- ?-`},
		{1150, "fx", `table untabled dynamic discontiguous`},
		{barPriority, "xfy", `; |`},
		{1050, "xfy", `-> *->`},
		{1000, "xfy", `,`},
		{900, "fy", `\+ tnot`},
		{760, "yfx", `#<==>`},
		{750, "xfy", `#==>`},
		{750, "yfx", `#<==`},
		{740, "yfx", `#\/`},
		{730, "yfx", `#\`},
		{720, "yfx", `#/\`},
		{710, "fy", `#\`},
		{700, "xfx", `= \= == \== @< @> @=< @>= =.. =@= \=@= is =:= =\= < > =< >= as`},
		{700, "xfx", `#= #\= #< #=< #> #>= in ins`},
		{600, "xfy", `:`},
		{500, "yfx", `+ - /\ \/`},
		{450, "xfx", `..`},
		{400, "yfx", `* / // rem mod div xor << >>`},
		{200, "xfx", `**`},
		{200, "xfy", `^`},
		{200, "fy", `- + \`},
	} {
		for name := range strings.FieldsSeq(row.names) {
			op := newOperator(row.priority, row.specifier)
			fix := fixities[row.specifier]
			op.prefersAtom = fix == prefix && isWord(name)
			all := table[name]
			all[fix] = op
			table[name] = all
		}
	}
	return table
}()
