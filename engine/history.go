package engine

import (
	"cmp"
	"context"
	"iter"

	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/storage"
)

// Moment names a state of the database: the one at Time if that is not zero, and otherwise Revision.
// Its fields are:
//
//	Revision uint64
//	Time     time.Time
type Moment = apitypes.Moment

// Change is what one revision changed. Its fields are:
//
//	Revision          uint64
//	Time              time.Time          // in UTC, and later than that of every earlier revision
//	Note              string
//	Inserted, Deleted map[string][][]any // the facts that were really added and removed, by relation name
//	Programs          []string           // the programs that were stored or removed
//	Replaced          []string           // the relations, as name/arity, that changed too much to list the facts
//	Dropped           []string           // the relations, as name/arity, that were removed
type Change = apitypes.Change

// History describes the revisions that can be read.
type History struct {
	// Oldest and Latest have both a revision and the time at which it was made.
	Oldest, Latest Moment
	// Bytes is what counts against Options.HistoryBytes.
	Bytes int64
}

// History returns the extent of the history.
func (db *DB) History(ctx context.Context) (History, error) {
	var history History
	err := db.view(func(snapshot *storage.Snapshot) error {
		oldest, err := snapshot.Oldest()
		history = History{Oldest: Moment(oldest), Latest: Moment(snapshot.Moment()), Bytes: snapshot.HistoryBytes()}
		return cmp.Or(err, ctx.Err())
	})
	return history, err
}

// Changes yields the revisions after a moment, in order, until it has caught up. An error ends the
// sequence. Its code is "gone" if the history does not reach back so far. The revisions are read a
// few at a time, so the loop may be slow and may use db.
func (db *DB) Changes(ctx context.Context, since Moment) iter.Seq2[Change, error] {
	return func(yield func(Change, error) bool) {
		for after := change.Moment(since); ; {
			var changes []Change
			err := db.view(func(snapshot *storage.Snapshot) (err error) {
				changes, err = facts.Changes(snapshot, after)
				return cmp.Or(err, ctx.Err())
			})
			if err != nil {
				yield(Change{}, err)
				return
			}
			for _, next := range changes {
				if !yield(next, nil) {
					return
				}
				after = change.Moment{Revision: next.Revision}
			}
			if len(changes) == 0 {
				return
			}
		}
	}
}

// Forget removes from the history the revisions before a moment, and returns the oldest that is
// left. What they held stays in the file's free pages and its dictionary until storage.Compact.
func (db *DB) Forget(ctx context.Context, before Moment) (oldest uint64, err error) {
	oldest, err = db.store.Forget(ctx, change.Moment(before))
	return oldest, asError(err)
}
