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

// copyOwner keeps a file that root has rewritten usable by the server's own user.
func copyOwner(to *os.File, from fs.FileInfo) {
	if stat, ok := from.Sys().(*syscall.Stat_t); ok {
		_ = to.Chown(int(stat.Uid), int(stat.Gid)) // only root may, and only root needs to
	}
}
