package storage

import (
	"bytes"
	"os"
	"strconv"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/pages"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// inspection is a read-only view of a database file that no Store has open.
type inspection struct {
	*catalog
	tx    *bolt.Tx
	pages *pages.File
	size  int64 // of the file, in bytes
}

// inspect opens a file read-only, checks its page links and its format version, reads
// its catalog, and then calls look. A panic on a damaged page becomes an error.
func inspect(path string, look func(*inspection) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	const minPages = 4 // bbolt creates a file with this many
	if info.Size() < minPages*pageSize || info.IsDir() {
		return bolterrors.ErrInvalid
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
			in.catalog, err = readCatalog(tx)
			if err != nil {
				return err
			}
			in.tx = tx
			return look(in)
		})
	})
}

// inspectPages checks the length of a file and the links between its pages. The
// inspection that it returns has no transaction or catalog yet.
func inspectPages(file *os.File) (*inspection, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	pageFile, err := pages.Open(file)
	if err != nil {
		return nil, err
	}
	if info.Size() < pageFile.Bytes() {
		return nil, record.Damaged("it is truncated to %d of its %d bytes", info.Size(), pageFile.Bytes())
	}
	return &inspection{pages: pageFile, size: info.Size()}, pageFile.CheckLinks(isLargeBucket)
}

// isLargeBucket reports whether a bucket's size grows with the data, so that reading
// all its leaves would make opening slow. Those are the dictionary's entries, the
// history and the relation buckets.
func isLargeBucket(name []byte) bool {
	isRelationBucket := len(name) == len(relationBucketKey(0)) && name[0] == 0
	return isRelationBucket || bytes.Equal(name, entriesBucket) || bytes.Equal(name, historyBucket) || bytes.Equal(name, receiptsBucket)
}

// requireLastCommit returns an error if the newer meta page may be damaged. bbolt would
// silently open such a file at the previous commit.
func (in *inspection) requireLastCommit() error {
	if !in.pages.CommitLost {
		return nil
	}
	return fault.New(fault.Corrupt, "the database file is damaged: a meta page fails its checksum, so the last commit may be lost; "+
		"restore it from a backup, or run ddbd compact to go on from revision %d", in.revision)
}

// readFormat returns the number of a file's format, or an error unless the file is a ddbd
// database that this version can read.
func readFormat(tx *bolt.Tx) (int, error) {
	meta := tx.Bucket(metaBucket)
	if meta == nil {
		return 0, bolterrors.ErrInvalid
	}
	body, ok := record.Unseal(0, formatKey, meta.Get(formatKey))
	version, err := strconv.Atoi(string(body))
	switch {
	case !ok || err != nil || version < 1:
		return 0, record.Damaged("its format version cannot be read")
	case version > formatVersion:
		return 0, fault.New(fault.Internal, "it has format %d, and this version of ddbd reads only up to format %d; use a newer ddbd", version, formatVersion)
	}
	return version, nil
}
