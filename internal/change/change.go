// Package change defines what storage and the engine tell each other about writes and their
// history.
package change

import (
	"context"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Retention bounds the history. With the zero value, none is kept.
type Retention struct {
	// Age is how long a revision stays readable after a later one has replaced it.
	Age time.Duration
	// Bytes bounds the log together with the replaced facts that it refers to.
	Bytes int64
}

// Origin is what the history keeps of the request for a write.
type Origin struct {
	Note string
	// Key is the request's idempotency key, or empty. With one, the write leaves a Receipt even if
	// it changes nothing.
	Key string
	// Digest and Reply go into the Receipt. Storage does not interpret them.
	Digest, Reply []byte
}

type idempotencyKey struct{}

// WithIdempotencyKey returns a context whose write has an idempotency key.
func WithIdempotencyKey(ctx context.Context, key string) context.Context {
	return context.WithValue(ctx, idempotencyKey{}, key)
}

// IdempotencyKey returns the key that WithIdempotencyKey put in ctx, or "".
func IdempotencyKey(ctx context.Context) string {
	key, _ := ctx.Value(idempotencyKey{}).(string)
	return key
}

// CheckRevision returns a conflict if a write expects a revision, and the latest is another.
func CheckRevision(expected *uint64, latest uint64) error {
	if expected != nil && *expected != latest {
		return fault.New(fault.Conflict, "the database is at revision %d, not %d; read it again and retry", latest, *expected)
	}
	return nil
}

// Receipt is the outcome of a write that had an idempotency key.
type Receipt struct {
	Digest, Reply                 []byte
	Revision                      uint64
	Inserted, Deleted, Duplicates int
}

// Moment names a past state: by Time if that is not zero, and otherwise by Revision.
type Moment struct {
	Revision uint64
	Time     time.Time
}

// Set is what one revision changed.
type Set struct {
	Revision uint64
	// Time is in UTC, has whole microseconds, and is later than that of every earlier revision.
	Time time.Time
	Note string
	// Programs names the programs that were stored or removed.
	Programs  []string
	Relations []Relation
}

// Relation is what one revision did to one relation.
type Relation struct {
	Indicator term.Indicator
	// Inserted and Deleted are the facts that were really added and removed.
	Inserted, Deleted [][]value.Word
	// Unlisted says that the facts changed too much to be listed, so both lists are empty.
	Unlisted bool
	// Dropped says that the relation no longer exists.
	Dropped bool
}

// Pending is a load that has been read but has not taken effect.
type Pending interface {
	// Facts returns the loaded facts. ok is false if they have more than maxWords values, or more than
	// about a million. The words are valid in any snapshot that is taken from now on.
	Facts(maxWords int) (facts [][]value.Word, ok bool, err error)
}

// Admission is the permission for a load to take effect.
type Admission struct {
	Origin Origin
	// Check, if not nil, is called just before the load takes effect, and an error from it refuses
	// the load. The caller must keep other writes to the relation out until the load has ended.
	Check func(Pending) error
}
