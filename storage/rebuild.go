package storage

import (
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// rebuild is a large load. It builds the relation's next forest while writes to
// the present one go on, and catches up with them in the commit that swaps the two.
// The load thus takes effect after those writes.
type rebuild struct {
	store  *Store
	load   *Load
	sorter *rowsort.Sorter

	// given has the rows of the load in its primary tree.
	given *stage
	count int
	// base is the relation, or nil, at a moment when it shared that many rows with them.
	base   *descriptor
	shared int
	hold   keylock.Hold
	// next is nil if the load changes nothing in base, and may be given itself.
	next *stage
}

// rebuild applies a load whose primary rows are in the sorter, which it then reuses.
func (s *Store) rebuild(ctx context.Context, l *Load, sorter *rowsort.Sorter) (result Result, err error) {
	r := rebuild{store: s, load: l, sorter: sorter}
	if r.given, err = s.newStage(ctx, l.Relation.Arity); err != nil {
		return result, err
	}
	var replaced *descriptor
	defer func() { s.fell(r.unused(replaced)...) }()
	if r.count, err = r.given.writeSorted(ctx, r.given.layout.shape(0), sorter); err != nil {
		return result, err
	}
	unlock, err := s.loadLocks.Lock(ctx, l.Relation)
	if err != nil {
		return result, fault.From(err)
	}
	defer unlock()
	r.hold = s.loadLocks.Holder(l.Relation)
	// This commit also ends the writes that began before the lock was taken, which the journal lacks.
	if err := r.given.flush(ctx); err != nil {
		return result, err
	}
	if err := s.view(func(snapshot *Snapshot) error { return r.compare(ctx, snapshot) }); err != nil {
		return result, err
	}
	if err := r.build(ctx); err != nil {
		return result, err
	}
	err = s.submit(ctx, func(t *txn) (err error) {
		replaced = t.relation(l.Relation)
		if result, err = r.publish(t); err == nil {
			result.Revision, err = t.finishLoad(l)
		}
		return err
	})
	return result, err
}

// unused returns the forests that the load has made or replaced, and that nothing refers to.
func (r *rebuild) unused(replaced *descriptor) []uint64 {
	forests := []uint64{r.given.layout.forest}
	if r.next != nil && r.next != r.given {
		forests = append(forests, r.next.layout.forest)
	}
	if replaced != nil {
		forests = append(forests, replaced.forest)
	}
	current := r.store.committed.Load().relation(r.load.Relation)
	return slices.DeleteFunc(forests, func(forest uint64) bool { return current != nil && current.forest == forest })
}

// compare sets base and shared.
func (r *rebuild) compare(ctx context.Context, snapshot *Snapshot) error {
	if r.base = snapshot.catalog.relation(r.load.Relation); r.base == nil {
		return nil
	}
	snapshot.expectScan(r.base)
	given, err := openTree(snapshot.tx, r.given.layout.shape(0))
	if err != nil {
		return err
	}
	stored, err := openTree(snapshot.tx, r.base.layout().shape(0))
	if err != nil {
		return err
	}
	var found []value.Word
	return given.Verify(ctx, func(rows []value.Word) (err error) {
		found, err = stored.AppendPresent(found[:0], rows)
		r.shared += len(found) / stored.Width
		return err
	})
}

// effect says what the load does to a relation that shares that many rows with it.
func (r *rebuild) effect(d *descriptor, shared int) (result Result, changes bool) {
	if r.load.Mode == Delete {
		return Result{Deleted: shared}, shared > 0
	}
	result.Inserted = r.count - shared
	if r.load.Mode == Replace && d != nil {
		result.Deleted = d.count - shared
	}
	return result, d == nil || result != Result{}
}

// build sets next.
func (r *rebuild) build(ctx context.Context) error {
	if _, changes := r.effect(r.base, r.shared); !changes {
		return nil
	}
	if r.load.Mode == Replace || r.base == nil {
		r.next = r.given
		return r.next.writeSecondaries(ctx, r.sorter)
	}
	next, err := r.store.newStage(ctx, r.load.Relation.Arity)
	if err != nil {
		return err
	}
	r.next = next
	if next.layout.hashed() { // a row of its indexes may stand for several facts
		if err := r.merge(ctx, 0); err != nil {
			return err
		}
		return next.writeSecondaries(ctx, r.sorter)
	}
	for n := range next.layout.trees() {
		if err := r.merge(ctx, n); err != nil {
			return err
		}
	}
	return next.flush(ctx)
}

// merge writes tree n of next from that of the relation, so that only the given rows are sorted.
func (r *rebuild) merge(ctx context.Context, n int) (err error) {
	shape := r.next.layout.shape(n)
	given := r.store.scan(ctx, r.given.layout.shape(0), r.next.layout.sources(n))
	if n > 0 {
		r.sorter.Reset(shape.Width)
		if err := given.Drain(shape.Width, r.sorter.Add); err != nil {
			return err
		}
		if given, err = r.sorter.Sorted(); err != nil {
			return err
		}
	}
	stored := r.store.scan(ctx, r.base.layout().shape(n), allColumns(shape))
	_, err = r.next.write(ctx, shape, rowsort.Edited(stored, given, shape.Width, r.load.Mode == Append))
	return err
}
