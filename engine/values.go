package engine

import "github.com/ddbd/ddbd/internal/plain"

// Compound is a compound term that is not a proper list, with the fields Functor
// string and Args []any. The functor of a partial list is "[|]".
type Compound = plain.Compound

// Var is an unbound variable in an answer, with the field Name string.
type Var = plain.Var
