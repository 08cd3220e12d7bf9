package storage

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"syscall"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/pages"
	"github.com/ddbd/ddbd/storage/internal/record"
)

const (
	formatVersion = 2

	pageSize = pages.Size
	// growthBytes is how far bbolt extends the file beyond its data when it grows.
	growthBytes = 4 << 20
)

// The names of the top-level buckets, and the two keys of metaBucket. They are part of
// the file format.
var (
	metaBucket            = []byte("ddbd")
	descriptorsBucket     = []byte("relations") // one descriptor for each relation
	programsBucket        = []byte("programs")
	entriesBucket         = []byte("entries") // the dictionary's entries
	relationBucketsParent = []byte("forests") // one nested bucket of rows for each segment
	historyBucket         = []byte("history")
	historyTailBucket     = []byte("tail")
	receiptsBucket        = []byte("receipts") // finds the entry of the history that has an idempotency key
	retiredBucketsBucket  = []byte("retired")

	formatKey = []byte("format")
	headKey   = []byte("head")
)

// prepareFile creates the database if it is missing. If it exists, prepareFile returns
// an error unless it is safe to open.
func (f folder) prepareFile(noSync bool) error {
	if _, err := os.Lstat(f.path()); errors.Is(err, fs.ErrNotExist) {
		return f.install(noSync, formatFile)
	}
	return checkBeforeOpen(f.path())
}

// checkBeforeOpen returns an error if opening the file for writing would crash the
// process, spread damage, or silently lose the last commit.
func checkBeforeOpen(path string) error {
	return inspect(path, func(in *inspection) error {
		if err := in.requireLastCommit(); err != nil || in.pages.HasFreeList() {
			return err
		}
		// The file has no list of free pages, so bbolt will visit every page to rebuild
		// it. It does so in a goroutine of its own, where a panic on a malformed page
		// cannot be recovered and would end the process.
		return in.pages.CheckAll(context.Background())
	})
}

// openFile opens a database for writing and reads its catalog. It maps mapBytes of
// address space, or less if the process may not have that much.
func openFile(path string, noSync bool, mapBytes int) (*bolt.DB, *catalog, error) {
	options := fileOptions(noSync)
	options.InitialMmapSize = mapBytes
	options.NoFreelistSync = true // otherwise bolt.Open may commit; Store.update sets it for each commit
	db, err := openBolt(path, options)
	for isMapTooLarge(err) && options.InitialMmapSize > 0 {
		options.InitialMmapSize /= 16
		db, err = openBolt(path, options)
	}
	if err != nil {
		return nil, nil, err
	}
	db.AllocSize = growthBytes
	var cat *catalog
	err = record.Guard(func() error {
		return db.View(func(tx *bolt.Tx) (err error) {
			cat, err = readCatalog(tx)
			return err
		})
	})
	if err == nil && !noSync {
		// A process that was killed may have left its last commit unsynced.
		err = record.WriteFailed(db.Sync())
	}
	if err != nil {
		_ = db.Close()
		return nil, nil, err
	}
	return db, cat, nil
}

// isMapTooLarge reports whether err is how mmap fails when the address space is
// limited.
func isMapTooLarge(err error) bool {
	return errors.Is(err, syscall.ENOMEM) || errors.Is(err, syscall.EINVAL)
}

func fileOptions(noSync bool) bolt.Options {
	return bolt.Options{
		Timeout: lockTimeout, PageSize: pageSize, FreelistType: bolt.FreelistMapType,
		NoSync: noSync, NoGrowSync: noSync,
	}
}

// openBolt wraps bolt.Open. It turns the panic on a damaged list of free pages into an
// error, and makes sure that the file it has locked is still the one at path.
func openBolt(path string, options bolt.Options) (db *bolt.DB, err error) {
	var file *os.File
	options.OpenFile = func(name string, flag int, mode os.FileMode) (_ *os.File, err error) {
		file, err = os.OpenFile(name, flag, mode)
		return file, err
	}
	err = record.Guard(func() (err error) {
		db, err = bolt.Open(path, 0o600, &options)
		return err
	})
	if err != nil {
		if file != nil {
			_ = file.Close()
		}
		return nil, err
	}
	// A restore or a compaction may have replaced the file while bbolt waited for its lock.
	if !isFileAt(file, path) {
		return nil, errors.Join(bolterrors.ErrTimeout, db.Close())
	}
	return db, nil
}

// formatFile turns an empty file into an empty database. It does not sync the file.
func formatFile(draft *os.File) error {
	db, err := openBolt(draft.Name(), fileOptions(true))
	if err != nil {
		return err
	}
	return errors.Join(db.Update(writeEmptyStore), db.Close())
}

// writeEmptyStore creates the buckets and records of a database without relations or
// programs.
func writeEmptyStore(tx *bolt.Tx) error {
	for _, name := range [][]byte{metaBucket, descriptorsBucket, programsBucket, entriesBucket, relationBucketsParent} {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	txn := &writeTxn{tx: tx, tuning: &defaultTuning, catalog: catalog{nextID: value.FirstID, nextBucketID: 1}}
	if err := txn.createTrees(dictionary.TreeSpec); err != nil {
		return err
	}
	txn.startHistory()
	if err := txn.addFormat2(); err != nil {
		return err
	}
	return txn.put(metaBucket, headKey, txn.encodeHead())
}

// topLevelBucket returns the bucket with the given name, which must exist in an
// undamaged file.
func topLevelBucket(tx *bolt.Tx, name []byte) (*bolt.Bucket, error) {
	if bucket := tx.Bucket(name); bucket != nil {
		return bucket, nil
	}
	return nil, record.Damaged("the bucket %q is missing", name)
}
