package storage

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"strconv"
	"syscall"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/pages"
	"github.com/ddbd/ddbd/storage/internal/record"
)

const (
	formatVersion = 1

	pageSize    = pages.Size
	growthBytes = 4 << 20
)

// The top-level buckets, and the keys of the first.
var (
	metaBucket      = []byte("ddbd")
	relationsBucket = []byte("relations")
	programsBucket  = []byte("programs")
	entriesBucket   = []byte("entries")
	forestsBucket   = []byte("forests")

	formatKey = []byte("format")
	headKey   = []byte("head")
)

// prepareFile creates the database if it is missing, and refuses one that cannot be used.
func (f folder) prepareFile(noSync bool) error {
	if _, err := os.Lstat(f.path()); errors.Is(err, fs.ErrNotExist) {
		return f.install(noSync, formatFile)
	}
	return checkBeforeOpen(f.path())
}

// checkBeforeOpen refuses a file that bbolt must not be given.
func checkBeforeOpen(path string) error {
	return inspect(path, func(in *inspection) error {
		if err := in.requireLastCommit(); err != nil || in.pages.HasFreeList() {
			return err
		}
		// bbolt will visit every page to find the free ones. It does so in a goroutine
		// of its own, where a malformed page would end the process.
		return in.pages.CheckAll(context.Background())
	})
}

func openFile(path string, noSync bool, mapBytes int) (*bolt.DB, *catalog, error) {
	options := fileOptions(noSync)
	options.InitialMmapSize = mapBytes
	options.NoFreelistSync = true // each commit decides, and opening makes none
	db, err := openBolt(path, options)
	for (errors.Is(err, syscall.ENOMEM) || errors.Is(err, syscall.EINVAL)) && options.InitialMmapSize > 0 { // the address space is limited
		options.InitialMmapSize /= 16
		db, err = openBolt(path, options)
	}
	if err != nil {
		return nil, nil, err
	}
	db.AllocSize = growthBytes
	var c *catalog
	err = record.Guard(func() error {
		return db.View(func(tx *bolt.Tx) (err error) {
			c, err = readCatalog(tx)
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
	return db, c, nil
}

func fileOptions(noSync bool) bolt.Options {
	return bolt.Options{
		Timeout: lockTimeout, PageSize: pageSize, FreelistType: bolt.FreelistMapType,
		NoSync: noSync, NoGrowSync: noSync,
	}
}

// openBolt is bolt.Open, which panics on a damaged list of free pages.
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
	if !isAt(file, path) {
		return nil, errors.Join(bolterrors.ErrTimeout, db.Close())
	}
	return db, nil
}

// formatFile makes an empty file a database, without syncing it.
func formatFile(draft *os.File) error {
	db, err := openBolt(draft.Name(), fileOptions(true))
	if err != nil {
		return err
	}
	return errors.Join(db.Update(format), db.Close())
}

// format writes an empty store.
func format(tx *bolt.Tx) error {
	for _, name := range [][]byte{metaBucket, relationsBucket, programsBucket, entriesBucket, forestsBucket} {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	t := &txn{tx: tx, tuning: &defaultTuning, catalog: catalog{nextID: value.FirstID, nextForest: 1}}
	if err := t.plant(dictionary.Shape); err != nil {
		return err
	}
	if err := t.put(metaBucket, formatKey, []byte(strconv.Itoa(formatVersion))); err != nil {
		return err
	}
	return t.put(metaBucket, headKey, t.encodeHead())
}

// bucket returns a top-level bucket.
func bucket(tx *bolt.Tx, name []byte) (*bolt.Bucket, error) {
	if b := tx.Bucket(name); b != nil {
		return b, nil
	}
	return nil, record.Damaged("the bucket %q is missing", name)
}
