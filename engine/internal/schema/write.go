package schema

import (
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Apply commits a write. If that stores programs, change must be the result of checking them, and
// otherwise it may be nil.
func (r *Registry) Apply(ctx context.Context, write storage.Write, change *Change) (storage.Result, error) {
	if !r.needsPrelink(write) && (change == nil || change.size < SlowToLink) {
		return r.store.Apply(ctx, write)
	}
	r.prelinking.Lock()
	defer r.prelinking.Unlock()
	if len(write.Constants) > 0 {
		if _, err := r.store.Apply(ctx, storage.Write{Constants: write.Constants}); err != nil {
			return storage.Result{}, err
		}
		write.Constants = nil
	}
	r.prelink(write)
	defer r.finishPrelink()
	return r.store.Apply(ctx, write)
}

// ExpectRelation announces that a batch load is about to store a relation with some columns. The
// caller must call done once the load has ended, whatever its outcome.
func (r *Registry) ExpectRelation(name term.Indicator, columns []storage.Column) (done func()) {
	relation := describe(name, columns)
	rules := r.latest.Load()
	if rules == nil || rules.Unit.Size() < SlowToLink {
		return func() {}
	}
	if p := rules.Unit.Find(name); p != nil && p.Stored && slices.Equal(rules.Unit.ColumnNames(name), relation.Columns) {
		return func() {}
	}
	r.prelinking.Lock()
	defer r.prelinking.Unlock()
	r.prelink(storage.Write{}, relation)
	return r.finishPrelink
}
