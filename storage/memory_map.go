package storage

import (
	"errors"
	"math"
	"os"
	"runtime"
	"strconv"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// initialMapBytes returns the initial size of the memory map. It is large, because
// growing the map must wait for every reader. It is small on 32-bit systems, and on
// Windows, which makes the file as large as the map.
func initialMapBytes() int {
	if runtime.GOOS == "windows" || strconv.IntSize == 32 {
		return 256 << 20
	}
	return min(256<<30, math.MaxInt)
}

// beginRead starts a read-only transaction. It waits while the writer grows the memory
// map, and while the writer reopens the file after a failure to grow it.
func (s *Store) beginRead() (*bolt.Tx, error) {
	for {
		db := s.db.Load()
		tx, err := db.Begin(false)
		if err == nil {
			return tx, nil
		}
		// The running commit may have lost the map. By its end it has either replaced
		// s.db or set s.mapLost.
		if ended := s.committing.Load().commitEnded; ended != nil {
			<-ended
		}
		if s.db.Load() != db {
			continue
		}
		if lost := s.mapLost.Load(); lost != nil {
			return nil, lost
		}
		return nil, fault.New(fault.Internal, "cannot read the database: %w", err)
	}
}

// withReadTx runs do in a read-only transaction, and turns a panic on a damaged page
// into an error.
func (s *Store) withReadTx(do func(*bolt.Tx) error) error {
	return record.Guard(func() error {
		tx, err := s.beginRead()
		if err != nil {
			return err
		}
		defer func() { _ = tx.Rollback() }() // fails only for a closed transaction
		return do(tx)
	})
}

// isUnmapped reports whether a commit has left the file without a memory map. To grow
// the map, bbolt removes the old one first, and does not restore it if the new one
// fails.
func isUnmapped(db *bolt.DB) bool {
	return errors.Is(db.View(func(*bolt.Tx) error { return nil }), bolterrors.ErrInvalidMapping)
}

// recoverMap reopens a file that has lost its memory map, and returns the error to
// report for the commit that lost it. No reader is open, because bbolt waited for all
// of them before it removed the map.
func (s *Store) recoverMap(cause error) error {
	if err := s.reopen(); err != nil {
		lost := fault.New(fault.Internal, "the database file could not be mapped into memory again; restart the process: %w", err)
		s.mapLost.Store(lost)
		s.writeFailure = lost
		return lost
	}
	return fault.New(fault.StorageFull, "the database cannot grow, because the process has no address space for a larger file; "+
		"raise its limit (ulimit -v, LimitAS) or delete some data: %w", cause)
}

// reopen replaces s.db by a new handle on the same file, as of its last commit.
func (s *Store) reopen() error {
	// bbolt extends the file beyond its data, so the file may be too large to map
	// although the data is not. It is shortened while bbolt still holds its lock.
	path := s.file.Name()
	if err := errors.Join(os.Truncate(path, s.bytes.Load()), s.db.Load().Close()); err != nil {
		return err
	}
	if err := checkBeforeOpen(path); err != nil {
		return err
	}
	db, found, err := openFile(path, s.noSync, s.tuning.mapBytes)
	if err != nil {
		return err
	}
	if found.txID != s.committed.Load().txID || !isFileAt(s.file, path) {
		return errors.Join(errors.New("another process has changed the file"), db.Close())
	}
	s.db.Store(db)
	return nil
}
