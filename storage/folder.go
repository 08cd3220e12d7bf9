package storage

import (
	"errors"
	"io"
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

// folder is a data folder that this process holds. The lock is not on the file,
// since Compact and Restore replace that.
type folder struct {
	dir  string
	lock io.Closer
}

// holdFolder creates dir if need be, and removes the temporary files of its last holder.
func holdFolder(dir string) (folder, error) {
	f := folder{dir: dir}
	err := record.WriteFailed(os.MkdirAll(dir, 0o750))
	for deadline := time.Now().Add(lockTimeout); err == nil; time.Sleep(lockTimeout / 10) {
		if f.lock, err = tryLock(dir); f.lock != nil {
			f.removeTemporaries()
			return f, nil
		}
		if err == nil && time.Now().After(deadline) {
			err = bolterrors.ErrTimeout
		}
	}
	return f, explainOpen(f.path(), err)
}

func (f folder) release() { _ = f.lock.Close() }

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
		err = os.Rename(draft.Name(), f.path())
	}
	if err == nil && !noSync {
		syncFolder(f.dir)
		syncFolder(filepath.Join(f.dir, ".."))
	}
	return record.WriteFailed(err)
}

// syncFolder makes new names durable on the systems that can sync a folder.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
