package engine

import "github.com/ddbd/ddbd/internal/apitypes"

// Compound is a compound term that is not a proper list. Its fields are:
//
//	Functor string // "[|]" for a partial list
//	Args    []any
type Compound = apitypes.Compound

// Var is an unbound variable in an answer. Its field is:
//
//	Name string
type Var = apitypes.Var
