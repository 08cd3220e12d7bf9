package engine

import (
	"context"
	"io"
)

// Backup writes a consistent copy of the latest revision to w, while queries and
// writes go on. After an error, what w got is incomplete.
//
// The functions Verify, Restore and Compact of package storage work on such a
// copy, and on a folder that is not open.
func (db *DB) Backup(ctx context.Context, w io.Writer) error {
	return asError(db.store.Backup(ctx, w))
}
