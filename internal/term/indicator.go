package term

import (
	"cmp"
	"strconv"
)

// Indicator identifies a predicate or a relation by its name and its number of arguments, as
// in edge/2.
type Indicator struct {
	Name  Atom
	Arity int
}

// String returns name/arity, unquoted, for messages.
func (i Indicator) String() string { return string(i.Name) + "/" + strconv.Itoa(i.Arity) }

// Term returns the term Name/Arity.
func (i Indicator) Term() Term { return New("/", i.Name, Int(i.Arity)) }

// Compare orders indicators by name, then by arity.
func (i Indicator) Compare(other Indicator) int {
	return cmp.Or(cmp.Compare(i.Name, other.Name), cmp.Compare(i.Arity, other.Arity))
}
