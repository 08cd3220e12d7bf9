package engine

import "github.com/ddbd/ddbd/internal/apitypes"

// ViolationError is the cause of an Error with the code "violation", which refuses a write that
// would break a key or a forbid directive. errors.As finds it, as a pointer. Its field is:
//
//	Violations []Violation // at least one, and at most 100
type ViolationError = apitypes.ViolationError

// Violation is one way in which a write would break a constraint. Its fields are:
//
//	Rule  string // such as "group_cycle(a)" or "key(grant,[user=ana,doc=7])"
//	Truth Truth  // True or Undefined
type Violation = apitypes.Violation
