//go:build !windows

package storage

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
)

// Each test lets go of the folder's own lock, as if the file system ignored it.

func TestLiveDatabaseIsSafeWithoutTheFolderLock(t *testing.T) {
	s := openStore(t, t.TempDir(), onDisk, defaultTuning)
	backup := backupFile(t, s)
	_ = s.lock.Close()
	temporary := must(s.createTemporary())
	defer discard(temporary)

	_, err := Restore(t.Context(), backup, s.dir, true)
	wantError(t, err, fault.Conflict, "in use by another process")
	_, _, err = Compact(t.Context(), s.dir)
	wantError(t, err, fault.Conflict, "in use by another process")
	_, err = Open(s.dir, onDisk)
	wantError(t, err, fault.Conflict, "in use by another process")
	if !isAt(s.file, s.path()) || !isAt(temporary, temporary.Name()) {
		t.Error("a file of the running store was replaced or removed")
	}
}

func TestNoStoreOpensWhileItsFileIsBeingReplaced(t *testing.T) {
	f := must(holdFolder(sampleFolder(t)))
	defer f.release()
	_ = f.lock.Close()
	_, err := Open(f.dir, onDisk)
	wantError(t, err, fault.Conflict, "in use by another process")

	// This one has the old file open, and gets its lock only after the replacement.
	opened := make(chan error, 1)
	go func() {
		db, err := openBolt(f.path(), bolt.Options{})
		if err == nil {
			must(0, db.Close())
		}
		opened <- err
	}()
	time.Sleep(100 * time.Millisecond)
	must(0, f.install(true, formatFile))
	select {
	case <-opened: // it started late, and found the new file
	case <-time.After(100 * time.Millisecond):
		f.release()
		wantError(t, explainOpen(f.path(), <-opened), fault.Conflict, "in use by another process")
	}
}

func TestDatabaseCreatedMeanwhileIsNotReplaced(t *testing.T) {
	f := must(holdFolder(t.TempDir()))
	defer f.release()
	err := f.install(true, func(draft *os.File) error {
		writeFile(t, f.dir, fileName, sampleFile())
		return formatFile(draft)
	})
	wantError(t, err, fault.Conflict, "in use by another process")
	wantUntouched(t, filepath.Dir(f.path()))
}
