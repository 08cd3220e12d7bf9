package storage

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// eachLogEntry passes to take every entry in the file's history, with its size.
func (in *inspection) eachLogEntry(ctx context.Context, take func(entry *logEntry, size int) error) error {
	if in.format < 2 {
		return nil
	}
	log, err := openLog(in.tx)
	if err != nil {
		return err
	}
	for key, sealed := range log.from(nil) {
		entry, err := decodeEntry(key, sealed)
		if err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
		if err := take(&entry, len(key)+len(sealed)); err != nil {
			return err
		}
	}
	return nil
}

// verifyHistory checks that the log has every revision after the oldest, that all it refers to is
// there, and that its receipts can be found.
func (in *inspection) verifyHistory(ctx context.Context, tags entryTags) error {
	for _, bucket := range in.history.retired {
		if err := in.verifySegment(ctx, relationLayout{bucket.bucketID, bucket.arity}, bucket.count, tags); err != nil {
			return err
		}
	}
	kept := in.keptBuckets()
	reached, logBytes := in.history.oldest, int64(0)
	listedReceipts := 0
	err := in.eachLogEntry(ctx, func(entry *logEntry, size int) error {
		logBytes += int64(size)
		if entry.keyHash != nil {
			listed, err := findReceipt(in.tx, entry.keyHash)
			if listed == nil {
				return cmp.Or(err, record.Damaged("an idempotency key is missing from its index"))
			} else if bytes.Equal(listed.key(), entry.key()) {
				listedReceipts++
			}
		}
		if !entry.changed || entry.revision <= in.history.oldest {
			return nil
		}
		reached++
		if entry.revision != reached {
			return errDamagedHistory
		}
		return entry.verifyReferences(kept, tags)
	})
	switch {
	case err != nil:
		return err
	case reached != in.revision || logBytes != in.history.logBytes:
		return errDamagedHistory
	case in.format >= 2 && in.tx.Bucket(receiptsBucket).Stats().KeyN != listedReceipts:
		return record.Damaged("the index of idempotency keys disagrees with the history")
	}
	return nil
}

// verifyReferences checks an entry's buckets against the sorted ids of those that exist, and its
// words against the dictionary.
func (e *logEntry) verifyReferences(buckets []uint64, tags entryTags) error {
	ok := true
	e.rewriteWords(func(word value.Word) value.Word {
		ok = ok && tags.isValid(word)
		return word
	})
	for _, undo := range e.relations {
		for _, id := range undo.before.descriptor(undo.indicator).bucketIDs() {
			_, exists := slices.BinarySearch(buckets, id)
			ok = ok && (exists || id == 0)
		}
	}
	if !ok {
		return record.Damaged("revision %d refers to facts or values that are missing", e.revision)
	}
	return nil
}

// copyHistory copies the entries of the log, with their words renumbered.
func (c *compaction) copyHistory(ctx context.Context) error {
	var entries []*logEntry
	waitingBytes := 0
	flush := func() error {
		err := c.to.submit(ctx, func(txn *writeTxn) error {
			for _, entry := range entries {
				if err := txn.putEntry(entry); err != nil {
					return err
				}
			}
			return nil
		})
		entries, waitingBytes = nil, 0
		return err
	}
	err := c.from.eachLogEntry(ctx, func(entry *logEntry, size int) error {
		entry.rewriteWords(c.renumber)
		entries = append(entries, entry)
		waitingBytes += size
		if waitingBytes < c.to.tuning.buildCommitBytes && len(entries) < entriesPerTrim {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}
