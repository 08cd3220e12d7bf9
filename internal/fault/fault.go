// Package fault defines the error that every layer reports to users.
package fault

import (
	"context"
	"errors"
	"fmt"
)

// The codes of errors. They are part of the HTTP interface.
const (
	BadRequest      = "bad_request"
	Syntax          = "syntax_error"
	BadData         = "bad_data"
	Unauthorized    = "unauthorized"
	Forbidden       = "forbidden"
	NotFound        = "not_found"
	Conflict        = "conflict"
	Gone            = "gone"
	Violation       = "violation"
	TooLarge        = "too_large"
	Instantiation   = "instantiation_error"
	Type            = "type_error"
	Domain          = "domain_error"
	Existence       = "existence_error"
	Evaluation      = "evaluation_error"
	Permission      = "permission_error"
	Uncaught        = "uncaught"
	Floundering     = "floundering"
	Unstratified    = "unstratified"
	UndefinedCommit = "undefined_commit"
	Timeout         = "timeout"
	Resource        = "resource_error"
	Cancelled       = "cancelled"
	Overloaded      = "overloaded"
	Internal        = "internal"
	Corrupt         = "corrupt"
	StorageFull     = "storage_full"
)

// Error says what went wrong in words meant for the user.
type Error struct {
	// Code is the kind of error, such as "syntax_error".
	Code string
	// Message states the cause, the place and, where possible, a hint on how to fix it.
	Message string
	// Line and Column locate the error in the user's text, counting from 1. They are 0 when
	// unknown.
	Line, Column int
	// Program names the program that the place is in, if the error is about one that is being stored.
	Program string

	cause error
}

func (e *Error) Error() string { return e.Message }

// Unwrap returns the error that the message wrapped with %w, if any.
func (e *Error) Unwrap() error { return e.cause }

// New returns an Error with a message formatted as by fmt.Errorf, where
// %.0w wraps an error without showing it.
func New(code, format string, args ...any) *Error {
	err := fmt.Errorf(format, args...)
	return &Error{Code: code, Message: err.Error(), cause: errors.Unwrap(err)}
}

// At returns an Error about a place in a text. The message starts with the place.
func At(code string, line, column int, format string, args ...any) *Error {
	err := New(code, format, args...)
	err.Message = fmt.Sprintf("line %d, column %d: %s", line, column, err.Message)
	err.Line, err.Column = line, column
	return err
}

// InEntry returns err with a message that names the entry of a batch, whose index counts from 0.
func InEntry(index int, err error) *Error {
	located := *From(err)
	located.Message = fmt.Sprintf("entry %d of the batch: %s", index+1, located.Message)
	return &located
}

// From returns the Error in err's chain. A context's error becomes a timeout or
// a cancellation, and any other an internal error.
func From(err error) *Error {
	var known *Error
	switch {
	case errors.As(err, &known):
		return known
	case errors.Is(err, context.DeadlineExceeded):
		return New(Timeout, "the time limit was reached%.0w", err)
	case errors.Is(err, context.Canceled):
		return New(Cancelled, "the request was cancelled%.0w", err)
	}
	return New(Internal, "%w", err)
}
