package storage

import (
	"bytes"
	"iter"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/storage/internal/record"
)

// The log is in two buckets. Its newest small entries are in the tail, which stays so small that
// bbolt keeps it inline, in a page that every commit writes anyway. Most small writes therefore
// write no extra page for the history.

// maxTailBytes is below bbolt's limit for an inline bucket, a quarter of a page.
const maxTailBytes = 960

// tailEntryOverhead is what bbolt needs for a record, beside its key and value.
const tailEntryOverhead = 16

// historyLog is the log's buckets in one transaction. Every key of tail is greater than those of body.
type historyLog struct{ body, tail *bolt.Bucket }

func openLog(tx *bolt.Tx) (log historyLog, err error) {
	log.body, err = topLevelBucket(tx, historyBucket)
	if err != nil {
		return log, err
	}
	log.body.FillPercent = 1 // it is only appended to
	log.tail, err = topLevelBucket(tx, historyTailBucket)
	return log, err
}

// header returns the entry with a key, as far as its receipt.
func (l historyLog) header(key []byte) (logEntry, error) {
	sealed := l.tail.Get(key)
	if sealed == nil {
		sealed = l.body.Get(key)
	}
	entry, _, err := decodeEntryHeader(key, sealed)
	return entry, err
}

// from yields the keys and the sealed entries from a key on.
func (l historyLog) from(first []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, sealed []byte) bool) {
		for _, bucket := range []*bolt.Bucket{l.body, l.tail} {
			cursor := bucket.Cursor()
			for key, sealed := cursor.Seek(first); key != nil; key, sealed = cursor.Next() {
				if !yield(key, sealed) {
					return
				}
			}
		}
	}
}

// putEntry stores an entry after all the others, and lists it under its idempotency key if it has one.
func (t *writeTxn) putEntry(entry *logEntry) error {
	log, err := openLog(t.tx)
	if err != nil {
		return err
	}
	key := entry.key()
	sealed := record.Seal(0, key, entry.encode())
	t.writeCount++
	t.history.logBytes += int64(len(key) + len(sealed))
	// An entry with only a receipt may sort before others of its revision, so it cannot go in the tail.
	if entry.changed && log.tailBytes()+len(key)+len(sealed)+tailEntryOverhead <= maxTailBytes {
		err = log.tail.Put(key, sealed)
	} else {
		if err := t.emptyTail(log); err != nil {
			return err
		}
		err = t.putInBody(log, key, sealed)
	}
	if err != nil || entry.keyHash == nil {
		return err
	}
	receipts, err := topLevelBucket(t.tx, receiptsBucket)
	if err != nil {
		return err
	}
	if err := t.checkPath(receipts, entry.keyHash, false); err != nil {
		return err
	}
	return t.put(receiptsBucket, entry.keyHash, entry.key())
}

func (l historyLog) tailBytes() (size int) {
	cursor := l.tail.Cursor()
	for key, sealed := cursor.First(); key != nil; key, sealed = cursor.Next() {
		size += len(key) + len(sealed) + tailEntryOverhead
	}
	return size
}

// emptyTail moves the entries of the tail to the body.
func (t *writeTxn) emptyTail(log historyLog) error {
	for key, sealed := log.tail.Cursor().First(); key != nil; key, sealed = log.tail.Cursor().First() {
		t.writeCount++
		if err := t.putInBody(log, bytes.Clone(key), bytes.Clone(sealed)); err != nil {
			return err
		}
		if err := log.tail.Delete(key); err != nil {
			return err
		}
	}
	return nil
}

func (t *writeTxn) putInBody(log historyLog, key, sealed []byte) error {
	if err := t.checkPath(log.body, key, false); err != nil {
		return err
	}
	if old := log.body.Get(key); old != nil { // the expired receipt of the same idempotency key
		t.history.logBytes -= int64(len(key) + len(old))
	}
	return log.body.Put(key, sealed)
}
