package storage

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/storage/internal/record"
)

const (
	fileName         = "ddbd.db"
	temporaryPattern = "ddbd-*.tmp"
	lockTimeout      = 300 * time.Millisecond
)

// folder is a data folder that this process holds. It has a lock of its own, since
// Compact and Restore replace the database file. That lock excludes nobody on some
// file systems, such as NFS, so the holder also takes bbolt's lock on the file.
type folder struct {
	dir  string
	lock io.Closer
	// fileLock keeps writers out of the database. It is nil if there was none.
	fileLock io.Closer
}

// holdFolder creates dir if need be, and removes the temporary files of its last holder.
func holdFolder(dir string) (folder, error) {
	f := folder{dir: dir}
	err := record.WriteFailed(os.MkdirAll(dir, 0o750))
	if err == nil {
		f.lock, err = waitForLock(tryLock, dir)
	}
	if err != nil {
		return f, explainOpen(f.path(), err)
	}
	f.fileLock, err = waitForLock(tryLockFile, f.path())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.release()
		return f, explainOpen(f.path(), err)
	}
	f.removeTemporaries()
	return f, nil
}

// waitForLock calls try until it returns a lock or an error, for up to lockTimeout.
func waitForLock(try func(path string) (io.Closer, error), path string) (io.Closer, error) {
	deadline := time.Now().Add(lockTimeout)
	for {
		lock, err := try(path)
		if lock != nil || err != nil {
			return lock, err
		}
		if time.Now().After(deadline) {
			return nil, bolterrors.ErrTimeout
		}
		time.Sleep(lockTimeout / 10)
	}
}

// isAt reports whether path still names an open file.
func isAt(file *os.File, path string) bool {
	opened, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(opened, named)
}

// releaseFile lets the database be opened for writing. It may be called more than once.
func (f folder) releaseFile() {
	if f.fileLock != nil {
		_ = f.fileLock.Close()
	}
}

func (f folder) release() {
	f.releaseFile()
	_ = f.lock.Close()
}

func (f folder) path() string { return filepath.Join(f.dir, fileName) }

func (f folder) createTemporary() (*os.File, error) { return os.CreateTemp(f.dir, temporaryPattern) }

// removeTemporaries may fail at the cost only of space, and the next holder tries again.
func (f folder) removeTemporaries() {
	files, _ := os.ReadDir(f.dir)
	for _, file := range files {
		if ours, _ := filepath.Match(temporaryPattern, file.Name()); ours {
			_ = os.Remove(filepath.Join(f.dir, file.Name()))
		}
	}
}

func discard(temporary *os.File) {
	_ = temporary.Close()
	_ = os.Remove(temporary.Name())
}

// install has write fill a draft, which then becomes the database in one step.
// An empty or partial database is thus always damage, and never the trace of a crash.
func (f folder) install(noSync bool, write func(draft *os.File) error) error {
	draft, err := f.createTemporary()
	if err != nil {
		return record.WriteFailed(err)
	}
	defer discard(draft)
	if err := write(draft); err != nil {
		return record.WriteFailed(err)
	}
	if old, err := os.Stat(f.path()); err == nil {
		copyOwner(draft, old)
		_ = draft.Chmod(old.Mode()) // not every file system has modes
	} else if parent, err := os.Stat(f.dir); err == nil {
		copyOwner(draft, parent)
	}
	if !noSync {
		err = draft.Sync()
	}
	if err = errors.Join(err, draft.Close()); err == nil {
		err = f.publish(draft.Name())
	}
	if err == nil && !noSync {
		syncFolder(f.dir)
		syncFolder(filepath.Join(f.dir, ".."))
	}
	return record.WriteFailed(err)
}

// publish gives a draft the name of the database. It replaces only a file that the
// holder has locked, and not one that another process has created since.
func (f folder) publish(draft string) error {
	if f.fileLock == nil {
		err := os.Link(draft, f.path())
		if err == nil {
			return nil
		}
		if _, missing := os.Stat(f.path()); missing == nil {
			return explainOpen(f.path(), bolterrors.ErrTimeout)
		}
		// The file system has no hard links, or the name is a dangling symbolic one.
	}
	return os.Rename(draft, f.path())
}

// syncFolder makes new names durable on the systems that can sync a folder.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
