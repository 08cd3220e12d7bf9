// Package storage keeps facts, the dictionary of their values and programs in one
// bbolt file. Readers take a Snapshot; one writer applies each Write or Load
// atomically. docs/storage.md describes the file.
//
// It serves package engine, through which programs embed ddbd. Only Verify,
// Restore and Compact, which work on a closed database, are meant for those programs.
package storage

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage/internal/index"
	"github.com/ddbd/ddbd/storage/internal/pages"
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

	mapBytes          int // of the memory map at the start
	maxSavedFreePages int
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

	mapBytes:          initialMapBytes(),
	maxSavedFreePages: maxSavedFreePages,
}

// Store is an open data folder. It is safe for concurrent use.
type Store struct {
	folder
	db      atomic.Pointer[bolt.DB] // replaced only by reopen
	noSync  bool
	file    *os.File // that of db, for checking its pages
	tuning  tuning
	indexes *index.Cache // nil if there are none

	// committed is the catalog of the last commit. committing is that of the one
	// under way, which a reader can see just before the writer learns of its success.
	committed, committing atomic.Pointer[catalog]

	bytes     atomic.Int64                // the size of the last commit, free pages included
	mapLost   atomic.Pointer[fault.Error] // why nothing can be read any more, or nil
	readAhead readAhead

	freeListHolds atomic.Int32 // while positive, every commit saves the list of free pages
	freeListSaved bool         // whether the last commit did; the writer's own

	jobs    chan *job
	stopped chan struct{}
	broken  error // why no more can be written; the writer's own

	loadLocks keylock.Locks[term.Indicator] // held by large loads; see journal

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
	f.releaseFile() // bbolt takes that lock itself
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
	db, c, err := openFile(path, o.NoSync, t.mapBytes)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	structure, err := pages.Open(file)
	if err != nil {
		return nil, errors.Join(err, db.Close(), file.Close())
	}
	s := &Store{folder: f, noSync: o.NoSync, file: file, tuning: t, jobs: make(chan *job), stopped: make(chan struct{})}
	if o.IndexCacheBytes > 0 {
		s.indexes = index.NewCache(o.IndexCacheBytes)
	}
	s.db.Store(db)
	s.bytes.Store(structure.Bytes())
	s.freeListSaved = structure.HasFreeList()
	s.committed.Store(c)
	s.committing.Store(c)
	go s.runWriter()
	return s, nil
}

func (s *Store) stop() error {
	s.users.Wait()
	s.withSavedFreeList(context.Background(), func() { close(s.jobs) })
	<-s.stopped
	return errors.Join(s.db.Load().Close(), s.file.Close())
}

// Close waits for open snapshots and running writes, and releases the folder.
func (s *Store) Close() error {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	return s.shutdown()
}

// Stats returns the latest revision, its number of facts, and its size on disk with
// the free pages. It never waits for a reader or the writer. An error means that
// the Store is closed, or can read nothing until it is opened again.
func (s *Store) Stats() (revision uint64, facts, bytes int64, err error) {
	if err := s.enter(); err != nil {
		return 0, 0, 0, err
	}
	defer s.users.Done()
	if lost := s.mapLost.Load(); lost != nil {
		return 0, 0, 0, lost
	}
	latest := s.committed.Load()
	for _, d := range latest.relations {
		facts += int64(d.count)
	}
	return latest.revision, facts, s.bytes.Load(), nil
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
	_ = s.read(func(tx *bolt.Tx) (err error) {
		unused, err = unusedForests(tx, s.committed.Load())
		return err
	})
	s.fell(unused...)
}
