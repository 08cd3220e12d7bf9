// Package storage keeps facts, the dictionary of their values and programs in one
// bbolt file. Readers take a Snapshot; one writer applies each Write or Load
// atomically. docs/storage.md describes the file.
//
// It serves package engine, through which programs embed ddbd. Only Verify,
// Restore and Compact, which work on a closed database, are meant for those programs.
package storage

import (
	"errors"
	"os"
	"sync"
	"sync/atomic"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/index"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Options configures a Store.
type Options struct {
	// IndexCacheBytes bounds the memory of indexes over hot relations. With 0, every
	// lookup reads the file.
	IndexCacheBytes int64
	// NoSync does not wait for the disk. A crash of the machine can then ruin the
	// file, so it is for data that is thrown away.
	NoSync bool
}

// tuning holds sizes that are no part of the format. Tests shrink them.
type tuning struct {
	blockWords  int // in a block on disk
	chunkWords  int // in an answer from disk, roughly
	logWords    int // of changes that any index survives; that of a large relation survives more
	intakeWords int // that a load encodes at a time
	directTerms int // that a load adds to the dictionary as they come
	runWords    int // that a load sorts at a time
	stageBytes  int // that a load writes in one commit
	editRows    int // times trees, up to which a load edits a relation in place
}

var defaultTuning = tuning{
	blockWords:  512,
	chunkWords:  4096,
	logWords:    4096,
	intakeWords: 1 << 18,
	directTerms: 1 << 17,
	runWords:    1 << 21,
	stageBytes:  4 << 20,
	editRows:    1 << 15,
}

// Store is an open data folder. It is safe for concurrent use.
type Store struct {
	folder
	db      *bolt.DB
	file    *os.File // that of db, for checking its pages
	tuning  tuning
	indexes *index.Cache // nil if there are none

	// committed is the catalog of the last commit. committing is that of the one
	// under way, which a reader can see just before the writer learns of its success.
	committed, committing atomic.Pointer[catalog]

	jobs    chan *job
	stopped chan struct{}
	broken  error // why no more can be written; the writer's own

	claims sync.Map // from term.Indicator to claim

	mu       sync.Mutex
	closed   bool
	unfelled []uint64 // forests that could not be freed yet
	users    sync.WaitGroup

	shutdown func() error
}

// Open opens the store in dir, and creates either if it is missing.
func Open(dir string, o Options) (*Store, error) { return open(dir, o, defaultTuning) }

func open(dir string, o Options, t tuning) (s *Store, err error) {
	f, err := holdFolder(dir)
	if err != nil {
		return nil, err
	}
	if err = f.prepareFile(o.NoSync); err == nil {
		s, err = start(f, f.path(), o, t)
	}
	if err != nil {
		f.release()
		return nil, explainOpen(f.path(), err)
	}
	s.shutdown = sync.OnceValue(func() error {
		defer f.release()
		return s.stop()
	})
	s.fellLeftovers()
	return s, nil
}

// start runs a Store on a file in a folder, until stop.
func start(f folder, path string, o Options, t tuning) (*Store, error) {
	db, c, err := openFile(path, o.NoSync)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	s := &Store{folder: f, db: db, file: file, tuning: t, jobs: make(chan *job), stopped: make(chan struct{})}
	if o.IndexCacheBytes > 0 {
		s.indexes = index.NewCache(o.IndexCacheBytes)
	}
	s.committed.Store(c)
	s.committing.Store(c)
	go s.runWriter()
	return s, nil
}

func (s *Store) stop() error {
	s.users.Wait()
	close(s.jobs)
	<-s.stopped
	return errors.Join(s.db.Close(), s.file.Close())
}

// Close waits for open snapshots and running writes, and releases the folder.
func (s *Store) Close() error {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	return s.shutdown()
}

// enter keeps the Store open until s.users.Done is called.
func (s *Store) enter() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return fault.New(fault.Internal, "the database is closed")
	}
	s.users.Add(1)
	return nil
}

// fellLeftovers removes what an interrupted load or drop left behind. Nothing
// refers to it, so a failure costs only space, and the next Open tries again.
func (s *Store) fellLeftovers() {
	var unused []uint64
	_ = record.Guard(func() error {
		return s.db.View(func(tx *bolt.Tx) (err error) {
			unused, err = unusedForests(tx, s.committed.Load())
			return err
		})
	})
	s.fell(unused...)
}
