// Package transfer copies data out of a running server: a backup of the whole database, or an
// export of one relation.
package transfer

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/storage"
)

// CheckBackupPath refuses a path that SaveBackup must not replace: anything but a regular
// file, or a file that may be a server's database.
func CheckBackupPath(path string) error {
	info, err := os.Stat(path)
	exists := err == nil
	switch {
	case path == "-", exists && !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a regular file; name one, or stream GET /v1/backup", path)
	case exists && filepath.Base(path) == "ddbd.db":
		return fmt.Errorf("%s may be the database of a server; choose another name, and use ddbd restore to replace a database", path)
	}
	return nil
}

// SaveBackup downloads a backup to a temporary file, syncs and verifies it, and only then
// renames it to path. After an error, any older file at path is intact.
func SaveBackup(ctx context.Context, server *client.Client, path string) (storage.Summary, error) {
	partial, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.partial")
	if err != nil {
		return storage.Summary{}, err
	}
	defer os.Remove(partial.Name())
	err = server.Backup(ctx, partial)
	if err == nil {
		err = partial.Sync()
	}
	if err := errors.Join(err, partial.Close()); err != nil {
		return storage.Summary{}, err
	}
	summary, err := storage.Verify(ctx, partial.Name())
	if err != nil {
		return summary, err
	}
	if err := os.Rename(partial.Name(), path); err != nil {
		return summary, err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every operating system can sync a folder
		_ = folder.Close()
	}
	return summary, nil
}
