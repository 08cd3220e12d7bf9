package storage

import (
	"context"
	"strconv"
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
		return txn.putFormat()
	})
}

func (t *writeTxn) putFormat() error {
	t.format = formatVersion
	return t.put(metaBucket, formatKey, []byte(strconv.Itoa(formatVersion)))
}
