// Package apitypes defines answers as ordinary Go values, and converts such values to and
// from terms. Package engine exports these types, and the packages that read and write
// formats share them.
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

// Answer is one solution of a goal. Its truth value is True or Undefined.
type Answer struct {
	// Values holds one value for each variable that the query reports.
	Values []any
	Truth  Truth
	// Delays holds, as source text, the literals whose unknown truth makes the answer undefined.
	Delays []string
	// Constraints holds, as source text, the constraints that are still pending on the answer's
	// variables.
	Constraints []string
}
