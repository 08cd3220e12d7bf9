package storage

import (
	"errors"
	"io/fs"
	"path/filepath"

	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/record"
)

func explainOpenError(path string, err error) error { return explainError("open", path, err) }

// explainError turns the failure of an action, such as "open" or "verify", on the
// database at path into an error for users. It returns nil for nil.
func explainError(action, path string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return fault.New(fault.Conflict, "the data folder %s is in use by another process; stop that one or choose another folder", filepath.Dir(path))
	case errors.Is(err, fs.ErrNotExist):
		return fault.New(fault.NotFound, "cannot %s %s: there is no such file", action, path)
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrVersionMismatch):
		return fault.New(fault.Corrupt, "cannot %s %s: it is not a ddbd database, or it is damaged or truncated", action, path)
	case errors.Is(err, bolterrors.ErrChecksum):
		err = record.Damaged("its first pages fail their checksums")
	}
	known := fault.From(err)
	return fault.New(known.Code, "cannot %s %s: %w", action, path, known)
}
