package record

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/internal/fault"
)

// Damaged returns the error for a file that does not hold what was written to it.
func Damaged(format string, args ...any) error {
	return fault.New(fault.Corrupt, "the database file is damaged: %s; restore it from a backup", fmt.Sprintf(format, args...))
}

// Guard runs do, which reads mapped pages, and turns a panic into a Damaged error. bbolt
// panics on a damaged page. A damaged offset or a failing disk causes a memory fault,
// which Guard also turns into an error.
func Guard(do func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = Damaged("a page cannot be read (%v)", cause)
		}
	}()
	return do()
}

// WriteFailed turns the error of a failed write into an error for users, such as
// fault.StorageFull. It returns nil and any *fault.Error unchanged.
func WriteFailed(err error) error {
	var known *fault.Error
	switch {
	case err == nil || errors.As(err, &known):
		return err
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return fault.From(err)
	case errors.Is(err, bolterrors.ErrMaxSizeReached), fault.OutOfSpace(err):
		return fault.New(fault.StorageFull, "there is no room left in the data folder; free some space and try again: %w", err)
	}
	return fault.New(fault.Internal, "cannot write to the data folder: %w", err)
}
