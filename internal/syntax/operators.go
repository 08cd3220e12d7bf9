package syntax

import "strings"

const (
	maxPriority      = 1200
	barPriority      = 1100
	argumentPriority = 999
)

type fixity uint8

const (
	prefix fixity = iota
	infix
	postfix
)

// operator is one use of a name. The zero value means that there is no such use.
type operator struct {
	priority int
	// left and right are the greatest priorities of the operands.
	left, right int
	// prefersAtom marks a prefix operator that is also an everyday word. Before
	// an infix operator it is an atom, so that table-4 is a pair.
	prefersAtom bool
}

func (o operator) exists() bool { return o.priority > 0 }

// uses holds a name's operators by fixity. It is never both infix and postfix.
type uses [postfix + 1]operator

// following returns the use of the name after a complete term.
func (u uses) following() (operator, fixity) {
	if u[postfix].exists() {
		return u[postfix], postfix
	}
	return u[infix], infix
}

var fixities = map[string]fixity{
	"fx": prefix, "fy": prefix,
	"xfx": infix, "xfy": infix, "yfx": infix,
	"xf": postfix, "yf": postfix,
}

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
var standardOperators = func() map[string]uses {
	table := map[string]uses{}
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
			op, place := newOperator(row.priority, row.specifier), fixities[row.specifier]
			op.prefersAtom = place == prefix && isWord(name)
			all := table[name]
			all[place] = op
			table[name] = all
		}
	}
	return table
}()
