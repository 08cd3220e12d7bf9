package storage

import (
	"context"
	"io"
	"io/fs"
	"os"

	"github.com/ddbd/ddbd/internal/fault"
)

// Restore makes a backup the database of a folder that is not in use. It copies and
// verifies the backup first, and then puts the copy in place atomically. Unless replace
// is true, an existing database is left alone, and the error wraps fs.ErrExist.
func Restore(ctx context.Context, backup, dir string, replace bool) (summary Summary, err error) {
	// This quick check avoids creating the folder for a file that is clearly not a
	// backup.
	if err := inspect(backup, (*inspection).requireLastCommit); err != nil {
		return summary, explainError("restore", backup, err)
	}
	source, err := os.Open(backup)
	if err != nil {
		return summary, explainError("restore", backup, err)
	}
	defer source.Close()
	dataFolder, err := lockFolder(dir)
	if err != nil {
		return summary, err
	}
	defer dataFolder.release()
	if _, err := os.Lstat(dataFolder.path()); err == nil && !replace {
		return summary, fault.New(fault.Conflict, "%s holds a database already%.0w", dir, fs.ErrExist)
	}
	err = dataFolder.install(false, func(draft *os.File) (err error) {
		if _, err := io.Copy(contextWriter{ctx, draft}, source); err != nil {
			return err
		}
		summary, err = verifyFile(ctx, draft.Name())
		return explainError("restore", backup, err)
	})
	return summary, err
}
