package storage

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// entriesPerTrim limits how many entries one commit deletes, so that other writes need not wait long.
const entriesPerTrim = 4096

// Forget removes from the history every revision before a moment, and returns the oldest revision
// that is left. The note and the receipt of that revision's write go too, as its entry has the facts
// that it deleted.
func (s *Store) Forget(ctx context.Context, before change.Moment) (oldest uint64, err error) {
	if err := s.addUser(); err != nil {
		return 0, err
	}
	defer s.users.Done()
	var revision uint64
	err = s.withSnapshot(func(snapshot *Snapshot) (err error) {
		revision, err = snapshot.revisionAt(before)
		return err
	})
	if err != nil && fault.From(err).Code != fault.Gone {
		return 0, err
	}
	last := revisionKey(revision)
	err = s.trim(ctx, func(_ *writeTxn, entry *logEntry) bool { return bytes.Compare(entry.key(), last) <= 0 })
	return s.committed.Load().history.oldest, err
}

// trimToSize forgets the oldest revisions if the history is too large. It goes an eighth below the
// bound, so that few writes pay for a second commit. After a failure, the next write tries again.
func (s *Store) trimToSize() {
	if s.committed.Load().history.bytes() > s.retention.Bytes {
		target := s.retention.Bytes - s.retention.Bytes/8
		_ = s.trim(context.Background(), func(txn *writeTxn, _ *logEntry) bool { return txn.history.bytes() > target })
	}
}

// hasExpired reports whether a time of the history is older than the retention.
func (s *Store) hasExpired(micros int64) bool {
	return s.retention.Age <= 0 || time.Since(time.UnixMicro(micros)) > s.retention.Age
}

// expireHistory deletes the expired entries from time to time, until ctx ends. Readers do not rely
// on that, and check the times themselves.
func (s *Store) expireHistory(ctx context.Context) {
	ticker := time.NewTicker(min(max(s.retention.Age/8, time.Second), time.Minute))
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		s.recent.dropIfIdle()
		if s.committed.Load().history.logBytes > 0 {
			// After a failure, the next round tries again.
			_ = s.trim(ctx, func(_ *writeTxn, entry *logEntry) bool { return s.hasExpired(entry.time) })
		}
	}
}

// trim deletes the first entry of the log for as long as unwanted says so, and frees the retired
// buckets that no revision needs then.
func (s *Store) trim(ctx context.Context, unwanted func(*writeTxn, *logEntry) bool) error {
	for more := true; more; {
		var freed []uint64
		err := s.submit(ctx, func(txn *writeTxn) (err error) {
			freed, more, err = txn.trimSome(unwanted)
			return err
		})
		if err != nil {
			return err
		}
		s.recent.dropIfBefore(s.committed.Load().history.oldest)
		if len(freed) > 0 {
			s.freeBuckets(freed...)
		}
	}
	return nil
}

// trimSome is one commit of trim. more says that it stopped at entriesPerTrim.
func (t *writeTxn) trimSome(unwanted func(*writeTxn, *logEntry) bool) (freed []uint64, more bool, err error) {
	log, err := openLog(t.tx)
	if err != nil {
		return nil, false, err
	}
	var doomed [][]byte
	for key, sealed := range log.from(nil) {
		entry, _, err := decodeEntryHeader(key, sealed)
		if err != nil {
			// No revision before a damaged entry can be read, so it goes too.
			entry = logEntry{revision: t.history.oldest + 1, changed: len(key) == 8, time: t.history.oldestTime}
		}
		if len(doomed) == entriesPerTrim || !unwanted(t, &entry) {
			break
		}
		t.writeCount++
		doomed = append(doomed, bytes.Clone(key))
		t.history.logBytes -= int64(len(key) + len(sealed))
		ids, err := t.forgetEntry(&entry)
		if err != nil {
			return nil, false, err
		}
		freed = append(freed, ids...)
	}
	for _, key := range doomed {
		if err := t.checkPath(log.body, key, true); err != nil {
			return nil, false, err
		}
		if err := errors.Join(log.body.Delete(key), log.tail.Delete(key)); err != nil {
			return nil, false, err
		}
	}
	return freed, len(doomed) == entriesPerTrim, nil
}

// forgetEntry removes what depends on the first entry of the log, and returns the buckets to free.
func (t *writeTxn) forgetEntry(entry *logEntry) (freed []uint64, err error) {
	history := &t.history
	if entry.changed && entry.revision > history.oldest {
		history.oldest, history.oldestTime = min(entry.revision, t.revision), entry.time
	}
	for len(history.retired) > 0 && history.retired[0].revision <= history.oldest {
		bucketID := history.retired[0].bucketID
		if err := t.delete(retiredBucketsBucket, relationBucketKey(bucketID)); err != nil {
			return nil, err
		}
		freed = append(freed, bucketID)
		history.retired = history.retired[1:]
	}
	if entry.keyHash == nil {
		return freed, nil
	}
	receipts, err := topLevelBucket(t.tx, receiptsBucket)
	if err != nil {
		return nil, err
	}
	// A later write may have taken over the key, once this one had expired.
	if listed, ok := record.Unseal(0, entry.keyHash, receipts.Get(entry.keyHash)); ok && !slices.Equal(listed, entry.key()) {
		return freed, nil
	}
	if err := t.checkPath(receipts, entry.keyHash, true); err != nil {
		return nil, err
	}
	return freed, receipts.Delete(entry.keyHash)
}
