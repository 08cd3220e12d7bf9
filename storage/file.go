package storage

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/record"
)

const (
	fileName         = "ddbd.db"
	temporaryPattern = "ddbd-*.tmp"
	formatVersion    = 1

	pageSize    = 4096
	growthBytes = 4 << 20
	lockTimeout = 300 * time.Millisecond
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

func openFile(dir string, noSync bool) (*bolt.DB, *catalog, error) {
	path := filepath.Join(dir, fileName)
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = record.WriteFailed(createFile(path, noSync))
	case err == nil && info.Size() < 4*pageSize:
		err = bolterrors.ErrInvalid
	case err == nil:
		err = inspectFile(path)
	}
	if err != nil {
		return nil, nil, explainOpen(path, err)
	}

	options := fileOptions(noSync)
	options.InitialMmapSize = mapSize()
	db, err := openBolt(path, options)
	for (errors.Is(err, syscall.ENOMEM) || errors.Is(err, syscall.EINVAL)) && options.InitialMmapSize > 0 { // the address space is limited
		options.InitialMmapSize /= 16
		db, err = openBolt(path, options)
	}
	if err != nil {
		return nil, nil, explainOpen(path, err)
	}
	db.AllocSize = growthBytes
	var c *catalog
	err = record.Guard(func() error {
		return db.View(func(tx *bolt.Tx) (err error) {
			c, err = readCatalog(tx)
			return err
		})
	})
	if err != nil {
		_ = db.Close()
		return nil, nil, explainOpen(path, err)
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

// createFile gives the file its name only when it is complete, so that an empty
// or partial file is always damage and never the trace of a crash.
func createFile(path string, noSync bool) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	draft, err := os.CreateTemp(dir, temporaryPattern)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	if err := draft.Close(); err != nil {
		return err
	}
	db, err := openBolt(draft.Name(), fileOptions(noSync))
	if err != nil {
		return err
	}
	if err := errors.Join(db.Update(format), db.Close()); err != nil {
		return err
	}
	// A link never replaces the file of a process that won the race, but not every
	// file system has links.
	if os.Link(draft.Name(), path) != nil {
		if _, err := os.Stat(path); err == nil {
			return nil
		}
		if err := os.Rename(draft.Name(), path); err != nil {
			return err
		}
	}
	if !noSync {
		syncFolder(dir)
		syncFolder(filepath.Dir(dir))
	}
	return nil
}

// syncFolder makes new names durable on the systems that can sync a folder.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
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

// inspectFile refuses, without writing to it, a file that this version cannot use.
func inspectFile(path string) error {
	db, err := openBolt(path, bolt.Options{Timeout: lockTimeout, ReadOnly: true, PreLoadFreelist: true})
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	return record.Guard(func() error {
		return db.View(func(tx *bolt.Tx) error {
			if info.Size() < tx.Size() {
				return record.Damaged("it is truncated to %d of its %d bytes", info.Size(), tx.Size())
			}
			return checkFormat(tx)
		})
	})
}

func checkFormat(tx *bolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		return bolterrors.ErrInvalid
	}
	body, ok := record.Unseal(0, formatKey, meta.Get(formatKey))
	version, err := strconv.Atoi(string(body))
	switch {
	case !ok || err != nil || version < 1:
		return record.Damaged("its format version cannot be read")
	case version > formatVersion:
		return fault.New(fault.Internal, "it has format %d, and this version of ddbd reads only up to format %d; use a newer ddbd", version, formatVersion)
	}
	return nil
}

func explainOpen(path string, err error) error {
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return fault.New(fault.Conflict, "the data folder %s is in use by another process; stop that one or choose another folder", filepath.Dir(path))
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrVersionMismatch):
		return fault.New(fault.Corrupt, "cannot open %s: it is not a ddbd database, or it is damaged or truncated", path)
	case errors.Is(err, bolterrors.ErrChecksum):
		err = record.Damaged("its first pages fail their checksums")
	}
	return fault.New(fault.From(err).Code, "cannot open %s: %w", path, err)
}

// bucket returns a top-level bucket.
func bucket(tx *bolt.Tx, name []byte) (*bolt.Bucket, error) {
	if b := tx.Bucket(name); b != nil {
		return b, nil
	}
	return nil, record.Damaged("the bucket %q is missing", name)
}
