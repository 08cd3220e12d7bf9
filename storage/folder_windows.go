package storage

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// tryLock returns nil, and no error, if another holds the folder. Windows cannot
// lock one, so the lock is a file that lasts as long as its one handle.
func tryLock(dir string) (io.Closer, error) {
	const deleteOnClose, sharingViolation = 0x04000000, syscall.Errno(32)
	path := filepath.Join(dir, "ddbd.lock")
	name, err := syscall.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	handle, err := syscall.CreateFile(name, syscall.GENERIC_WRITE, 0, nil, syscall.OPEN_ALWAYS, deleteOnClose, 0)
	switch {
	case errors.Is(err, sharingViolation):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return os.NewFile(uintptr(handle), path), nil
}

// tryLockFile needs no lock, since Windows refuses to replace a file that is open.
func tryLockFile(path string) (io.Closer, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	return io.NopCloser(nil), nil
}

// copyOwner has nothing to do, since a new file takes its rights from the folder.
func copyOwner(*os.File, fs.FileInfo) {}
