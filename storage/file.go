package storage

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"runtime"
	"strconv"
	"syscall"

	bolt "go.etcd.io/bbolt"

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

// mapSize returns how much to map at the start. It is large because growing the
// map waits for every reader; but Windows makes the file as large as the map.
func mapSize() int {
	if runtime.GOOS == "windows" || strconv.IntSize == 32 {
		return 256 << 20
	}
	return min(256<<30, math.MaxInt)
}

// prepareFile creates the database if it is missing, and refuses one that cannot be used.
func (f folder) prepareFile(noSync bool) error {
	if _, err := os.Lstat(f.path()); errors.Is(err, fs.ErrNotExist) {
		return f.install(noSync, formatFile)
	}
	return inspect(f.path(), (*inspection).requireLastCommit)
}

func openFile(path string, noSync bool) (*bolt.DB, *catalog, error) {
	options := fileOptions(noSync)
	options.InitialMmapSize = mapSize()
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
		NoSync: noSync, NoGrowSync: noSync, NoStatistics: true,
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
	if err != nil && file != nil {
		_ = file.Close()
	}
	return db, err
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
