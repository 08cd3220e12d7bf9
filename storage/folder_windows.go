package storage

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// tryLockFolder locks a folder without waiting. If another process has the lock, it
// returns a nil Closer and no error. Windows cannot lock a folder, so the lock is a
// file that is opened without sharing, and deleted when its handle is closed.
func tryLockFolder(dir string) (io.Closer, error) {
	const (
		deleteOnClose    = 0x04000000        // FILE_FLAG_DELETE_ON_CLOSE
		sharingViolation = syscall.Errno(32) // ERROR_SHARING_VIOLATION
	)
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

// tryLockFile only checks that the file exists. No lock is needed, because Windows
// refuses to replace a file that is open.
func tryLockFile(path string) (io.Closer, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	return io.NopCloser(nil), nil
}

// copyOwner has nothing to do, since a new file takes its rights from the folder.
func copyOwner(*os.File, fs.FileInfo) {}
