// Package storage keeps facts, the dictionary of their values, and programs in one
// bbolt file. Readers take a Snapshot. A single writer goroutine applies each Write or
// Load atomically. docs/storage.md describes the file format.
//
// Applications embed ddbd through package engine, which uses this package. They should
// call only Verify, Restore and Compact here, which work on a closed database.
package storage

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage/internal/index"
	"github.com/ddbd/ddbd/storage/internal/pages"
)

// Options configures a Store.
type Options struct {
	// IndexCacheBytes limits the memory for in-memory indexes of frequently read
	// relations. With 0, every lookup reads the file.
	IndexCacheBytes int64
	// NoSync makes commits return without waiting for the disk. A crash of the machine
	// can then corrupt the file, so use it only for disposable data.
	NoSync bool
	// History says how much of the past is kept.
	History change.Retention
}

// Store is an open data folder. It is safe for concurrent use.
type Store struct {
	folder
	db      atomic.Pointer[bolt.DB] // replaced only by reopen
	noSync  bool
	file    *os.File // a read-only handle on the file of db, for checking its pages
	tuning  tuning
	indexes *index.Cache // nil if Options.IndexCacheBytes is 0

	statistics statistics
	retention  change.Retention
	recent     recentHistory

	// committed is the catalog of the last successful commit.
	committed atomic.Pointer[catalog]
	// committing is the catalog of the last commit attempted, which may still be
	// running. Readers need it because bbolt shows them a commit just before it returns
	// to the writer.
	committing atomic.Pointer[catalog]

	bytes     atomic.Int64                // the size of the database, free pages included
	mapLost   atomic.Pointer[fault.Error] // set if the file could not be mapped again; all reads then fail
	readAhead readAhead

	freeListHolds atomic.Int32 // while positive, every commit saves the list of free pages

	jobs    chan *job     // the input of the writer goroutine
	stopped chan struct{} // closed when the writer goroutine has ended

	// Only the writer goroutine uses these two fields.
	freeListSaved bool  // whether the last commit saved the list of free pages
	writeFailure  error // once set, every write fails with this error

	// loadLocks has a lock for each relation that a large load is rebuilding.
	loadLocks keylock.Locks[term.Indicator]

	mu             sync.Mutex // guards closed and unfreedBuckets
	closed         bool
	unfreedBuckets []uint64       // ids of the buckets that freeBuckets must try again
	users          sync.WaitGroup // open snapshots and running calls, which Close waits for

	shutdown func() error // stops the Store and releases the folder, once only
}

// Open opens the store in dir. It creates the folder and the database if they are
// missing.
func Open(dir string, options Options) (*Store, error) { return open(dir, options, defaultTuning) }

func open(dir string, options Options, tune tuning) (store *Store, err error) {
	dataFolder, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	dataFolder.releaseFile() // bbolt locks the file itself when it opens it
	if err = dataFolder.prepareFile(options.NoSync); err == nil {
		store, err = start(dataFolder, dataFolder.path(), options, tune)
	}
	if err != nil {
		dataFolder.release()
		return nil, explainOpenError(dataFolder.path(), err)
	}
	var expiring sync.WaitGroup
	untilClosed, stopExpiring := context.WithCancel(context.Background())
	expiring.Go(func() { store.expireHistory(untilClosed) })
	store.shutdown = sync.OnceValue(func() error {
		defer dataFolder.release()
		stopExpiring()
		expiring.Wait()
		return store.stop()
	})
	if err := store.migrate(); err != nil {
		return nil, errors.Join(explainOpenError(dataFolder.path(), err), store.Close())
	}
	store.freeLeftoverBuckets()
	store.trimToSize() // the bound may be lower than at the last start
	return store, nil
}

// start opens the database at path and starts its writer goroutine. The caller must
// hold the folder's lock, and must end the Store with stop.
func start(dataFolder folder, path string, options Options, tune tuning) (*Store, error) {
	db, cat, err := openFile(path, options.NoSync, tune.mapBytes)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	pageFile, err := pages.Open(file)
	if err != nil {
		return nil, errors.Join(err, db.Close(), file.Close())
	}
	if options.History.Age <= 0 {
		options.History = change.Retention{}
	}
	store := &Store{
		folder: dataFolder, noSync: options.NoSync, file: file, tuning: tune, retention: options.History,
		jobs: make(chan *job), stopped: make(chan struct{}),
	}
	if options.IndexCacheBytes > 0 {
		store.indexes = index.NewCache(options.IndexCacheBytes)
	}
	store.db.Store(db)
	store.bytes.Store(pageFile.Bytes())
	store.freeListSaved = pageFile.HasFreeList()
	store.committed.Store(cat)
	store.committing.Store(cat)
	go store.runWriter()
	return store, nil
}

// stop waits for all users, saves the list of free pages so that the next start is
// quick, and closes the file.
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
	if err := s.addUser(); err != nil {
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

// addUser keeps the Store open until the caller calls s.users.Done. It fails once Close
// has been called.
func (s *Store) addUser() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return fault.New(fault.Internal, "the database is closed")
	}
	s.users.Add(1)
	return nil
}

// freeLeftoverBuckets frees the relation buckets that an interrupted load or drop left
// behind. Nothing refers to them, so a failure costs only space, and the next Open
// tries again.
func (s *Store) freeLeftoverBuckets() {
	var unused []uint64
	_ = s.withReadTx(func(tx *bolt.Tx) (err error) {
		unused, err = unusedBuckets(tx, s.committed.Load())
		return err
	})
	s.freeBuckets(unused...)
}
