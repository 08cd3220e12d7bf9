package storage

import (
	"context"
	"errors"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/observe"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// maxBatch bounds the jobs that share a commit.
const maxBatch = 256

// job is a piece of work for the writer. When a transaction is rolled back because
// of another job, run is called again, so it must not consume its input.
type job struct {
	run  func(*txn) error
	err  error
	done chan struct{}
	// observer, if not nil, is told how long the job's commit took.
	observer func(time.Duration)
}

// submit has the writer run a job, and returns once its effects are durable. The
// context is heeded only until the writer takes the job, so an error means no effect.
func (s *Store) submit(ctx context.Context, run func(*txn) error) error {
	for ctx.Err() == nil {
		j := &job{run: run, done: make(chan struct{}), observer: observe.Commits(ctx)}
		select {
		case s.jobs <- j:
			<-j.done
		case <-ctx.Done():
			continue
		}
		var busy loadInProgressError
		if !errors.As(j.err, &busy) {
			return record.WriteFailed(j.err)
		}
		select {
		case <-busy.load:
		case <-ctx.Done():
		}
	}
	return fault.From(ctx.Err())
}

// runWriter commits together the jobs that arrived during the commit before.
func (s *Store) runWriter() {
	defer close(s.stopped)
	for first := range s.jobs {
		batch := s.gather(first)
		s.settle(batch)
		for _, j := range batch {
			close(j.done)
		}
	}
}

func (s *Store) gather(first *job) []*job {
	batch := []*job{first}
	for len(batch) < maxBatch {
		select {
		case j := <-s.jobs: // not closed, since the first job's sender is a user
			batch = append(batch, j)
		default:
			return batch
		}
	}
	return batch
}

// settle gives each job its outcome. If they cannot commit together, halving the
// batch singles out the ones at fault.
func (s *Store) settle(batch []*job) {
	err := s.commit(batch)
	switch {
	case err == nil:
	case len(batch) == 1:
		batch[0].err = err
	default:
		s.settle(batch[:len(batch)/2])
		s.settle(batch[len(batch)/2:])
	}
}

var errNothingWritten = errors.New("nothing was written")

// commit runs jobs in one transaction. A job that fails before it writes gets its
// error; any other failure rolls all of them back and is returned.
func (s *Store) commit(batch []*job) error {
	if s.broken != nil {
		return s.broken
	}
	var next *catalog
	ended := make(chan struct{})
	defer close(ended)
	start := time.Now()
	err := s.update(func(tx *bolt.Tx) error {
		t := &txn{tx: tx, store: s, tuning: &s.tuning, catalog: *s.committed.Load()}
		for _, j := range batch {
			before := t.writes
			j.err = j.run(t)
			if j.err != nil && t.writes != before {
				return j.err
			}
		}
		if t.writes == 0 {
			return errNothingWritten
		}
		t.txID, t.commitEnded = tx.ID(), ended
		next = new(t.catalog)
		s.committing.Store(next)
		return t.put(metaBucket, headKey, t.encodeHead())
	})
	switch {
	case err == nil:
		s.committed.Store(next)
		if i := slices.IndexFunc(batch, func(j *job) bool { return j.observer != nil }); i >= 0 {
			batch[i].observer(time.Since(start))
		}
	case errors.Is(err, errNothingWritten):
		return nil
	case isUnmapped(s.db.Load()):
		return s.recoverMap(err)
	case next != nil && s.visible(next):
		s.broken = fault.New(fault.Internal, "the disk failed at the end of a commit, which may or may not last; restart to write again: %w", err)
		return s.broken
	}
	return err
}

// update is bolt.DB.Update under record.Guard, with the upkeep of the free pages.
func (s *Store) update(write func(*bolt.Tx) error) error {
	db := s.db.Load()
	db.NoFreelistSync = !s.shouldSaveFreeList()
	return record.Guard(func() error {
		tx, err := db.Begin(true)
		if err != nil {
			return err
		}
		// After a panic, bolt.DB.Update may look for the free pages by reading all the
		// others, and the damage that caused the panic would then end the process.
		defer func() { _ = tx.Rollback() }() // fails only for a closed transaction
		if err := write(tx); err != nil {
			return err
		}
		if err := tx.Commit(); err != nil {
			return err
		}
		s.freeListSaved = !db.NoFreelistSync
		return db.View(func(committed *bolt.Tx) error {
			before := s.bytes.Swap(committed.Size())
			if otherReaders := db.Stats().OpenTxN - 1; otherReaders > 0 && committed.Size() > before {
				recordAllocations(db, committed.ID(), before/pageSize, committed.Size()/pageSize)
			}
			return nil
		})
	})
}

// visible reports whether readers see a commit although it failed, as they do
// when only its last sync did.
func (s *Store) visible(c *catalog) (seen bool) {
	err := record.Guard(func() error {
		return s.db.Load().View(func(tx *bolt.Tx) error {
			seen = tx.ID() == c.txID
			return nil
		})
	})
	return seen || err != nil
}
