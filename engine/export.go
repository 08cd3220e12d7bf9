package engine

import (
	"bufio"
	"context"
	"io"

	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/spool"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Export writes the stored facts of a relation to w, all from one revision and in no particular
// order. The format is "csv", "tsv", "jsonl" or "prolog". A slow w does not delay writes to the
// database. If Export returns an error, the data written to w is incomplete.
func (db *DB) Export(ctx context.Context, w io.Writer, relation string, arity int, format string) error {
	indicator := term.Indicator{Name: term.Atom(relation), Arity: arity}
	return asError(spool.Relay(w, db.dir, func(relay io.Writer) error {
		return db.view(func(snapshot *storage.Snapshot) error {
			return facts.Export(ctx, bufio.NewWriterSize(relay, 32<<10), snapshot, indicator, format)
		})
	}))
}
