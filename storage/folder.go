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

// folder is a data folder that this process has locked. bbolt's lock on the database
// file is not enough, because Compact and Restore replace that file. The folder's lock
// is not enough either, because it has no effect on some file systems, such as NFS. So
// a process takes both.
type folder struct {
	dir  string
	lock io.Closer // on the folder itself
	// fileLock keeps other processes from opening the database for writing. It is nil if
	// there was no database when the folder was locked.
	fileLock io.Closer
}

// lockFolder creates dir if it is missing, locks it, and removes the temporary files
// that an earlier process left there. The caller must call release.
func lockFolder(dir string) (folder, error) {
	dataFolder := folder{dir: dir}
	err := record.WriteFailed(os.MkdirAll(dir, 0o750))
	if err == nil {
		dataFolder.lock, err = waitForLock(tryLockFolder, dir)
	}
	if err != nil {
		return dataFolder, explainOpenError(dataFolder.path(), err)
	}
	dataFolder.fileLock, err = waitForLock(tryLockFile, dataFolder.path())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		dataFolder.release()
		return dataFolder, explainOpenError(dataFolder.path(), err)
	}
	dataFolder.removeTemporaries()
	return dataFolder, nil
}

// waitForLock calls try until it returns a lock or an error. After lockTimeout it gives
// up with bbolt's ErrTimeout, which explainError reports as a folder in use.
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

// isFileAt reports whether path still names the open file.
func isFileAt(file *os.File, path string) bool {
	opened, err := file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(opened, named)
}

// releaseFile unlocks the database file, so that it can be opened for writing. It may
// be called more than once.
func (f folder) releaseFile() {
	if f.fileLock != nil {
		_ = f.fileLock.Close()
	}
}

// release unlocks the database file and the folder.
func (f folder) release() {
	f.releaseFile()
	_ = f.lock.Close()
}

func (f folder) path() string { return filepath.Join(f.dir, fileName) }

func (f folder) createTemporary() (*os.File, error) { return os.CreateTemp(f.dir, temporaryPattern) }

// removeTemporaries deletes the folder's temporary files. It ignores failures, which
// cost only space; the next process to lock the folder tries again.
func (f folder) removeTemporaries() {
	files, _ := os.ReadDir(f.dir)
	for _, file := range files {
		isTemporary, _ := filepath.Match(temporaryPattern, file.Name())
		if isTemporary {
			_ = os.Remove(filepath.Join(f.dir, file.Name()))
		}
	}
}

func discardTemporary(temporary *os.File) {
	_ = temporary.Close()
	_ = os.Remove(temporary.Name())
}

// install calls write to fill a temporary file, the draft, and then makes the draft the
// folder's database in one atomic step. A crash therefore never leaves an empty or
// partial database, and Open can treat such a file as damaged.
func (f folder) install(noSync bool, write func(draft *os.File) error) error {
	draft, err := f.createTemporary()
	if err != nil {
		return record.WriteFailed(err)
	}
	defer discardTemporary(draft)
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
	err = errors.Join(err, draft.Close())
	if err == nil {
		err = f.publish(draft.Name())
	}
	if err == nil && !noSync {
		syncFolder(f.dir)
		syncFolder(filepath.Join(f.dir, ".."))
	}
	return record.WriteFailed(err)
}

// publish gives a draft the name of the database. It replaces an existing database only
// if this process has locked it. If another process has created one since the folder
// was locked, publish fails.
func (f folder) publish(draft string) error {
	if f.fileLock == nil {
		err := os.Link(draft, f.path())
		if err == nil {
			return nil
		}
		if _, err := os.Stat(f.path()); err == nil {
			return explainOpenError(f.path(), bolterrors.ErrTimeout)
		}
		// The file system has no hard links, or the path is a dangling symbolic link.
	}
	return os.Rename(draft, f.path())
}

// syncFolder makes the folder's new entries durable. It ignores errors, because not
// every system can sync a folder.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
