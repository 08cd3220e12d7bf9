// Package diagnostic classifies the errors of the commands, adds source locations to them,
// and prints errors and warnings.
package diagnostic

import (
	"errors"

	"github.com/ddbd/ddbd/engine"
)

type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// Failure marks err as a failure of the command's work, which exits with status 1. An
// unmarked error, such as any from cobra, is a usage error and exits with status 2.
// Failure(nil) is nil.
func Failure(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// IsFailure reports whether err, or an error that it wraps, was marked by Failure.
func IsFailure(err error) bool { return errors.As(err, new(failure)) }

// Code returns the code of the engine.Error in err's chain, or "" if there is none.
func Code(err error) string {
	if coded, ok := errors.AsType[*engine.Error](err); ok {
		return coded.Code
	}
	return ""
}

// IsAccessError reports whether err says that the server is unreachable, is overloaded or
// refused the token. Such an error is not caused by the query or file that was sent.
func IsAccessError(err error) bool {
	switch Code(err) {
	case "unavailable", "unauthorized", "forbidden", "overloaded":
		return true
	}
	return false
}
