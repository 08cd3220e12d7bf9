package engine

import (
	"bufio"
	"context"
	"io"
	"time"

	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/spool"
	"github.com/ddbd/ddbd/internal/term"
)

// Export writes the stored facts of a relation to w, all from one revision and in no particular
// order. The format is "csv", "tsv", "jsonl" or "prolog". A slow w does not delay writes to the
// database. If Export returns an error, the data written to w is incomplete.
func (db *DB) Export(ctx context.Context, w io.Writer, relation string, arity int, format string) error {
	return db.ExportAsOf(ctx, w, relation, arity, format, nil)
}

// ExportAsOf is Export for the facts of a past moment or, if asOf is nil, the latest.
func (db *DB) ExportAsOf(ctx context.Context, w io.Writer, relation string, arity int, format string, asOf *Moment) error {
	indicator := term.Indicator{Name: term.Atom(relation), Arity: arity}
	return asError(spool.Relay(w, db.dir, func(relay io.Writer) error {
		return db.evaluator.Read(ctx, asOf, time.Time{}, func(view *session.View) error {
			unit, _ := view.DeclaringUnit() // the facts can be exported even if the programs do not link
			declared := unit.Declarations().Relation(indicator)
			return facts.Export(ctx, bufio.NewWriterSize(relay, 32<<10), view.Snapshot, indicator, declared, format)
		})
	}))
}
