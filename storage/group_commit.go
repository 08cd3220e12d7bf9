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

// maxJobsPerCommit limits how many jobs share one commit.
const maxJobsPerCommit = 256

// job is a unit of work for the writer goroutine. If another job causes the shared
// transaction to be rolled back, run is called again, so it must not consume its input.
type job struct {
	run  func(*writeTxn) error
	err  error
	done chan struct{} // closed once err is final
	// observer, if not nil, is told how long the job's commit took.
	observer func(time.Duration)
}

// submit has the writer run a job, and returns once its effects are durable. Cancelling
// ctx has an effect only until the writer takes the job, so a cancelled job has changed
// nothing. A job that returns a loadInProgressError is run again when that load ends.
func (s *Store) submit(ctx context.Context, run func(*writeTxn) error) error {
	for ctx.Err() == nil {
		queued := &job{run: run, done: make(chan struct{}), observer: observe.Commits(ctx)}
		select {
		case s.jobs <- queued:
			<-queued.done
		case <-ctx.Done():
			continue
		}
		var busy loadInProgressError
		if !errors.As(queued.err, &busy) {
			return record.WriteFailed(queued.err)
		}
		select {
		case <-busy.load:
		case <-ctx.Done():
		}
	}
	return fault.From(ctx.Err())
}

// runWriter is the writer goroutine. It does group commit: all the jobs that arrive
// during one commit share the next.
func (s *Store) runWriter() {
	defer close(s.stopped)
	for first := range s.jobs {
		batch := s.collectBatch(first)
		s.commitOrSplit(batch)
		for _, j := range batch {
			close(j.done)
		}
	}
}

// collectBatch returns first and the jobs that are already waiting. It does not block.
func (s *Store) collectBatch(first *job) []*job {
	batch := []*job{first}
	for len(batch) < maxJobsPerCommit {
		select {
		case queued := <-s.jobs: // stop cannot close the channel while the sender of first waits
			batch = append(batch, queued)
		default:
			return batch
		}
	}
	return batch
}

// commitOrSplit commits a batch and sets the err of each job. If the commit fails, it
// retries each half separately, so that only the jobs at fault get an error.
func (s *Store) commitOrSplit(batch []*job) {
	err := s.commit(batch)
	switch {
	case err == nil:
	case len(batch) == 1:
		batch[0].err = err
	default:
		s.commitOrSplit(batch[:len(batch)/2])
		s.commitOrSplit(batch[len(batch)/2:])
	}
}

// errNothingWritten rolls back a transaction that has nothing to commit, which saves
// the syncs.
var errNothingWritten = errors.New("nothing was written")

// commit runs a batch of jobs in one transaction. A job that fails before it writes
// anything keeps its error, and the others go on. Any other failure rolls back the
// whole batch and is returned.
func (s *Store) commit(batch []*job) error {
	if s.writeFailure != nil {
		return s.writeFailure
	}
	var next *catalog
	ended := make(chan struct{})
	defer close(ended)
	start := time.Now()
	err := s.update(func(tx *bolt.Tx) error {
		txn := &writeTxn{tx: tx, store: s, tuning: &s.tuning, catalog: *s.committed.Load()}
		for _, queued := range batch {
			before := txn.writeCount
			queued.err = txn.runJob(queued)
			if queued.err != nil && txn.writeCount != before {
				return queued.err
			}
		}
		if txn.writeCount == 0 {
			return errNothingWritten
		}
		txn.txID = tx.ID()
		txn.commitEnded = ended
		next = new(txn.catalog)
		s.committing.Store(next)
		return txn.put(metaBucket, headKey, txn.encodeHead())
	})
	switch {
	case err == nil:
		s.committed.Store(next)
		observed := slices.IndexFunc(batch, func(queued *job) bool { return queued.observer != nil })
		if observed >= 0 {
			batch[observed].observer(time.Since(start))
		}
	case errors.Is(err, errNothingWritten):
		return nil
	case isUnmapped(s.db.Load()):
		return s.recoverMap(err)
	case next != nil && s.isVisible(next):
		s.writeFailure = fault.New(fault.Internal, "the disk failed at the end of a commit, which may or may not last; restart to write again: %w", err)
		return s.writeFailure
	}
	return err
}

// update runs write in a transaction and commits it, like bolt.DB.Update but with a
// panic on a damaged page turned into an error. It also decides whether the commit
// saves the list of free pages, and afterwards updates s.bytes and bbolt's record of
// allocated pages.
func (s *Store) update(write func(*bolt.Tx) error) error {
	db := s.db.Load()
	db.NoFreelistSync = !s.shouldSaveFreeList()
	return record.Guard(func() error {
		tx, err := db.Begin(true)
		if err != nil {
			return err
		}
		// bolt.DB.Update is not used because, after a panic, it may rebuild the list of
		// free pages by reading every page, and the damage that caused the panic would
		// then end the process. Rollback reads nothing.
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
			otherReaders := db.Stats().OpenTxN - 1
			if otherReaders > 0 && committed.Size() > before {
				recordAllocations(db, committed.ID(), before/pageSize, committed.Size()/pageSize)
			}
			return nil
		})
	})
}

// isVisible reports whether readers can see the commit of a catalog although that
// commit returned an error, which happens when only its last sync failed. If it cannot
// tell, it reports true.
func (s *Store) isVisible(cat *catalog) (seen bool) {
	err := record.Guard(func() error {
		return s.db.Load().View(func(tx *bolt.Tx) error {
			seen = tx.ID() == cat.txID
			return nil
		})
	})
	return seen || err != nil
}
