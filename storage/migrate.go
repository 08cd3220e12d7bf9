package storage

import (
	"context"
	"strconv"
	"time"
)

// migrate brings a file of an older format up to date. It is one commit, so a kill leaves either
// format whole, and it reads no facts.
func (s *Store) migrate() error {
	if s.committed.Load().format == formatVersion {
		return nil
	}
	return s.submit(context.Background(), func(txn *writeTxn) error {
		for _, desc := range txn.relations {
			if err := txn.put(descriptorsBucket, nameKey(desc.indicator.String()), desc.encode()); err != nil {
				return err
			}
		}
		txn.startHistory()
		return txn.addFormat2()
	})
}

// startHistory makes the history start now, in a file that is new or has kept none.
func (t *writeTxn) startHistory() {
	now := time.Now().UnixMicro()
	t.history = historyState{oldest: t.revision, oldestTime: now, latestTime: now}
}

// addFormat2 creates the buckets that format 1 lacks, and records the format.
func (t *writeTxn) addFormat2() error {
	for _, name := range [][]byte{historyBucket, historyTailBucket, receiptsBucket, retiredBucketsBucket} {
		if _, err := t.tx.CreateBucket(name); err != nil {
			return err
		}
	}
	t.format = formatVersion
	return t.put(metaBucket, formatKey, []byte(strconv.Itoa(formatVersion)))
}
