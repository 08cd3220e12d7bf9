package storage

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/pages"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// inspection is a read-only look at a file that no Store has open.
type inspection struct {
	*catalog
	tx    *bolt.Tx
	pages *pages.File
	size  int64
}

// inspect calls look, under record.Guard, if this version can use the file. It
// does not write to it.
func inspect(path string, look func(*inspection) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil || info.Size() < 4*pageSize || info.IsDir() {
		return cmp.Or(err, bolterrors.ErrInvalid)
	}
	db, err := openBolt(path, bolt.Options{Timeout: lockTimeout, ReadOnly: true})
	if err != nil {
		return err
	}
	defer db.Close()
	in, err := inspectPages(file)
	if err != nil {
		return err
	}
	return record.Guard(func() error {
		return db.View(func(tx *bolt.Tx) (err error) {
			if err := checkFormat(tx); err != nil {
				return err
			}
			if in.catalog, err = readCatalog(tx); err != nil {
				return err
			}
			in.tx = tx
			return look(in)
		})
	})
}

func inspectPages(file *os.File) (*inspection, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	structure, err := pages.Open(file)
	if err != nil {
		return nil, err
	}
	if info.Size() < structure.Bytes() {
		return nil, record.Damaged("it is truncated to %d of its %d bytes", info.Size(), structure.Bytes())
	}
	return &inspection{pages: structure, size: info.Size()}, structure.CheckLinks(growsWithFacts)
}

func growsWithFacts(bucket []byte) bool {
	return bytes.Equal(bucket, entriesBucket) || len(bucket) == len(forestKey(0)) && bucket[0] == 0
}

// requireLastCommit refuses a file that bbolt would quietly open one commit early.
func (in *inspection) requireLastCommit() error {
	if !in.pages.CommitLost {
		return nil
	}
	return fault.New(fault.Corrupt, "the database file is damaged: a meta page fails its checksum, so the last commit may be lost; "+
		"restore it from a backup, or run ddbd compact to go on from revision %d", in.revision)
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

func explainOpen(path string, err error) error { return explain("open", path, err) }

// explain words the failure of an action on the database at path.
func explain(action, path string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return fault.New(fault.Conflict, "the data folder %s is in use by another process; stop that one or choose another folder", filepath.Dir(path))
	case errors.Is(err, fs.ErrNotExist):
		return fault.New(fault.NotFound, "cannot %s %s: there is no such file", action, path)
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrVersionMismatch):
		return fault.New(fault.Corrupt, "cannot %s %s: it is not a ddbd database, or it is damaged or truncated", action, path)
	case errors.Is(err, bolterrors.ErrChecksum):
		err = record.Damaged("its first pages fail their checksums")
	}
	known := fault.From(err)
	return fault.New(known.Code, "cannot %s %s: %w", action, path, known)
}
