package apitypes

import (
	"errors"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
)

// Violation is one way in which a write would break a key or a forbid directive.
type Violation struct {
	// Rule is the label of the forbid directive with its values, such as "group_cycle(a)", or a key
	// with the values that several facts would share, such as "key(grant,[user=ana,doc=7])".
	Rule string `json:"rule"`
	// Truth is True or Undefined.
	Truth Truth `json:"truth"`
}

// NamedViolations is how many violations the message of an error names.
const NamedViolations = 3

// ViolationError is the cause of an error with the code "violation".
type ViolationError struct {
	// Violations has at least one entry. The search stops at 100.
	Violations []Violation
}

func (e *ViolationError) Error() string {
	rules := make([]string, len(e.Violations))
	for i, violation := range e.Violations {
		rules[i] = violation.Rule
	}
	return "violations: " + strings.Join(rules, ", ")
}

// WithViolations returns err with a ViolationError as its cause, or err itself if there are no violations.
func WithViolations(err *fault.Error, violations []Violation) *fault.Error {
	if len(violations) == 0 {
		return err
	}
	return fault.New(err.Code, "%s%.0w", err.Message, &ViolationError{violations})
}

// ViolationsOf returns the violations in err's chain, if there are any.
func ViolationsOf(err error) []Violation {
	if cause, ok := errors.AsType[*ViolationError](err); ok {
		return cause.Violations
	}
	return nil
}
