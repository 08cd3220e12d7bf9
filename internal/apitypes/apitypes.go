// Package apitypes defines answers as plain Go values. Package engine exports
// these types, and the packages that read and write formats share them.
package apitypes

// Compound is a compound term that is not a proper list. The functor of a
// partial list is "[|]".
type Compound struct {
	Functor string
	Args    []any
}

// Var is an unbound variable in an answer.
type Var struct{ Name string }

// Truth is a truth value of the well-founded semantics.
type Truth string

// The truth values.
const (
	False     Truth = "false"
	Undefined Truth = "undefined"
	True      Truth = "true"
)

// Answer is one way in which a goal holds, or may.
type Answer struct {
	// Values has one for each variable that the query reports.
	Values []any
	Truth  Truth
	// Delays has the literals that an undefined answer rests on, as source text.
	Delays []string
	// Constraints has those still pending on its variables, as source text.
	Constraints []string
}
