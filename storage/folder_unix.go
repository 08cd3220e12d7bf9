//go:build !windows

package storage

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
)

// tryLock returns nil, and no error, if another holds the folder.
func tryLock(dir string) (io.Closer, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	// Where a folder cannot be locked at all, as on NFS, bbolt's lock on the file must do.
	if err := syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, folder.Close()
	}
	return folder, nil
}

// tryLockFile takes bbolt's lock on a database, or returns nil and no error if
// another process has the file open. The lock keeps out writers and other callers
// of tryLockFile, but lets the holder open the file for reading.
func tryLockFile(path string) (io.Closer, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0) // NFS wants write access for an exclusive lock
	if err != nil {
		file, err = os.Open(path)
	}
	if err != nil {
		return nil, err
	}
	err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if err == nil {
		err = syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB)
	}
	switch {
	case err == nil && isAt(file, path):
		return file, nil
	case err == nil || errors.Is(err, syscall.EWOULDBLOCK):
		return nil, file.Close()
	}
	return nil, errors.Join(os.NewSyscallError("flock", err), file.Close())
}

// copyOwner keeps a file that root has rewritten usable by the server's own user.
func copyOwner(to *os.File, from fs.FileInfo) {
	if stat, ok := from.Sys().(*syscall.Stat_t); ok {
		_ = to.Chown(int(stat.Uid), int(stat.Gid)) // only root may, and only root needs to
	}
}
