package engine

import (
	"context"
	"io"
)

// Backup writes a consistent copy of the latest revision to w. Queries and writes continue
// meanwhile. If Backup returns an error, the data written to w is incomplete.
//
// The functions Verify, Restore and Compact of package storage work on such a copy, or on a
// database folder that is not open.
func (db *DB) Backup(ctx context.Context, w io.Writer) error {
	return asError(db.store.Backup(ctx, w))
}
