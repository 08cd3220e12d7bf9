//go:build !windows

package storage

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
)

// tryLockFolder locks a folder without waiting. If another process has the lock, it
// returns a nil Closer and no error.
func tryLockFolder(dir string) (io.Closer, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	// Other errors mean that the folder cannot be locked at all, as on NFS. The lock on
	// the database file is then the only protection.
	err = syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, folder.Close()
	}
	return lockedFile{folder}, nil
}

// lockedFile unlocks its file before closing it. Closing alone would leave the lock
// with any child process that is between fork and exec, and has a copy of the descriptor.
type lockedFile struct{ file *os.File }

func (l lockedFile) Close() error {
	_ = syscall.Flock(int(l.file.Fd()), syscall.LOCK_UN) // fails if there is no lock to release
	return l.file.Close()
}

// tryLockFile takes the lock that bbolt uses on a database, without waiting. If another
// process has the file open, it returns a nil Closer and no error.
//
// It takes an exclusive lock, to prove that there is no other user, and downgrades that
// to a shared one. This keeps out writers and other callers of tryLockFile, but lets
// the caller open the database for reading.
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
	case err == nil && isFileAt(file, path):
		return lockedFile{file}, nil
	case err == nil || errors.Is(err, syscall.EWOULDBLOCK):
		return nil, file.Close()
	}
	return nil, errors.Join(os.NewSyscallError("flock", err), file.Close())
}

// copyOwner gives a file the owner and group of another, so that the server's user can
// still open a database that root has restored or compacted.
func copyOwner(to *os.File, from fs.FileInfo) {
	if stat, ok := from.Sys().(*syscall.Stat_t); ok {
		_ = to.Chown(int(stat.Uid), int(stat.Gid)) // fails unless run by root, and is needed only then
	}
}
