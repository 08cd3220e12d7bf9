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

// initialMapBytes returns how much to map at the start. It is large because growing
// the map waits for every reader; but Windows makes the file as large as the map.
func initialMapBytes() int {
	if runtime.GOOS == "windows" || strconv.IntSize == 32 {
		return 256 << 20
	}
	return min(256<<30, math.MaxInt)
}

// beginRead starts a read-only transaction. It waits while the writer grows the
// memory map, or reopens the file after failing to.
func (s *Store) beginRead() (*bolt.Tx, error) {
	for {
		db := s.db.Load()
		tx, err := db.Begin(false)
		if err == nil {
			return tx, nil
		}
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

// read runs f in a read-only transaction, under record.Guard.
func (s *Store) read(f func(*bolt.Tx) error) error {
	return record.Guard(func() error {
		tx, err := s.beginRead()
		if err != nil {
			return err
		}
		defer func() { _ = tx.Rollback() }() // fails only for a closed transaction
		return f(tx)
	})
}

// isUnmapped reports whether a commit has left the file without a memory map. To
// grow the map, bbolt first removes it, and it does not put it back on failure.
func isUnmapped(db *bolt.DB) bool {
	return errors.Is(db.View(func(*bolt.Tx) error { return nil }), bolterrors.ErrInvalidMapping)
}

// recoverMap reopens a file that has lost its memory map, and returns the error
// for the commit that lost it. No reader is open, since growing waited for them all.
func (s *Store) recoverMap(cause error) error {
	if err := s.reopen(); err != nil {
		lost := fault.New(fault.Internal, "the database file could not be mapped into memory again; restart the process: %w", err)
		s.mapLost.Store(lost)
		s.broken = lost
		return lost
	}
	return fault.New(fault.StorageFull, "the database cannot grow, because the process has no address space for a larger file; "+
		"raise its limit (ulimit -v, LimitAS) or delete some data: %w", cause)
}

func (s *Store) reopen() error {
	if err := s.db.Load().Close(); err != nil {
		return err
	}
	// The file is extended ahead of its data, and may already be too large to map.
	path := s.file.Name()
	if err := os.Truncate(path, s.bytes.Load()); err != nil {
		return err
	}
	if err := checkBeforeOpen(path); err != nil {
		return err
	}
	db, _, err := openFile(path, s.noSync, s.tuning.mapBytes)
	if err != nil {
		return err
	}
	s.db.Store(db)
	return nil
}
