//go:build !windows

package storage

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
)

// These tests simulate a file system that ignores locks on folders, by releasing the
// folder's lock or by bypassing it.

func TestLiveDatabaseIsSafeWithoutTheFolderLock(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	backup := backupFile(t, store)
	_ = store.lock.Close()
	temporary := must(store.createTemporary())
	defer discardTemporary(temporary)

	_, err := Restore(t.Context(), backup, store.dir, true)
	wantError(t, err, fault.Conflict, "in use by another process")
	_, _, err = Compact(t.Context(), store.dir)
	wantError(t, err, fault.Conflict, "in use by another process")
	_, err = Open(store.dir, onDisk)
	wantError(t, err, fault.Conflict, "in use by another process")
	if !isFileAt(store.file, store.path()) || !isFileAt(temporary, temporary.Name()) {
		t.Error("a file of the running store was replaced or removed")
	}
}

func TestNoStoreOpensWhileItsFileIsBeingReplaced(t *testing.T) {
	dataFolder := must(lockFolder(sampleFolder(t)))
	defer dataFolder.release()
	_ = dataFolder.lock.Close()
	_, err := Open(dataFolder.dir, onDisk)
	wantError(t, err, fault.Conflict, "in use by another process")

	// This goroutine opens the old file, and gets its lock only after the file has been
	// replaced.
	opened := make(chan error, 1)
	go func() {
		db, err := openBolt(dataFolder.path(), bolt.Options{})
		if err == nil {
			must(0, db.Close())
		}
		opened <- err
	}()
	time.Sleep(100 * time.Millisecond)
	must(0, dataFolder.install(true, formatFile))
	select {
	case err := <-opened:
		t.Logf("the goroutine started late, and opened the new file: %v", err)
	case <-time.After(100 * time.Millisecond):
		dataFolder.release()
		wantError(t, explainOpenError(dataFolder.path(), <-opened), fault.Conflict, "in use by another process")
	}
}

func TestDatabaseCreatedMeanwhileIsNotReplaced(t *testing.T) {
	dataFolder := must(lockFolder(t.TempDir()))
	defer dataFolder.release()
	err := dataFolder.install(true, func(draft *os.File) error {
		writeFile(t, dataFolder.dir, fileName, sampleFile())
		return formatFile(draft)
	})
	wantError(t, err, fault.Conflict, "in use by another process")
	wantUntouched(t, filepath.Dir(dataFolder.path()))
}

func TestReleaseIsNotDelayedByAnInheritedDescriptor(t *testing.T) {
	dir := sampleFolder(t)
	lock := must(tryLockFile(filepath.Join(dir, fileName))).(lockedFile)
	inherited := must(syscall.Dup(int(lock.file.Fd())))
	defer syscall.Close(inherited)
	must(0, lock.Close())
	openStore(t, dir, onDisk, defaultTuning)
}
