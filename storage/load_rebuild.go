package storage

import (
	"cmp"
	"context"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// rebuild is the state of a large load. The load builds a new segment for its relation
// while other writes go on in the current ones. Its last commit applies those writes to the
// new segment and swaps it in, so the load takes effect after them.
type rebuild struct {
	store  *Store
	load   *loadRun
	sorter *rowsort.Sorter
	hold   keylock.Hold // the load's lock on the relation, which identifies its journal

	// loaded is a bucket whose primary tree has the load's distinct rows, loadedCount in
	// all.
	loaded      *bucketBuilder
	loadedCount int
	// base is the relation as countShared saw it, or nil if it did not exist.
	base *descriptor
	// sharedCount is the number of rows that are in both loaded and base.
	sharedCount int
	// kept is how many of the oldest segments of base stay as they are.
	kept int
	// next is the new segment, which replaces the others. It is nil if the load would not change
	// base, and it is the same as loaded if it has exactly the loaded rows.
	next *bucketBuilder
}

// rebuildRelation applies a large load whose rows are in the sorter, encoded for the
// relation's primary tree. It reuses the sorter afterwards.
func (s *Store) rebuildRelation(ctx context.Context, load *loadRun, sorter *rowsort.Sorter) (result Result, err error) {
	state := rebuild{store: s, load: load, sorter: sorter}
	state.loaded, err = s.newBucketBuilder(ctx, load.Relation.Arity)
	if err != nil {
		return result, err
	}
	var replaced *descriptor
	defer func() { s.freeBuckets(state.bucketsToFree(replaced)...) }()
	state.loadedCount, err = state.loaded.writeSortedTree(ctx, state.loaded.layout.treeSpec(0), sorter)
	if err != nil {
		return result, err
	}
	unlock, err := s.loadLocks.Lock(ctx, load.Relation)
	if err != nil {
		return result, fault.From(err)
	}
	defer unlock()
	state.hold = s.loadLocks.Holder(load.Relation)
	// Writes that began before the lock was taken are not in the journal, the list of
	// the rows that other writes change during the load. This commit also waits for
	// them, so the snapshot below includes them.
	if err := state.loaded.flush(ctx); err != nil {
		return result, err
	}
	if err := s.withSnapshot(func(snapshot *Snapshot) error { return state.countShared(ctx, snapshot) }); err != nil {
		return result, err
	}
	if err := state.buildNext(ctx); err != nil {
		return result, err
	}
	if err := state.check(ctx); err != nil {
		return result, err
	}
	err = s.submit(ctx, func(txn *writeTxn) (err error) {
		replaced = txn.relation(load.Relation)
		result, err = state.publish(txn)
		if err == nil {
			err = txn.finishLoad(load, &result)
		}
		return err
	})
	return result, err
}

// bucketsToFree returns the ids of the buckets that the load has created or may have replaced,
// except the one that now identifies the relation to the caches. freeBuckets deletes no older
// segment that is still in use, but drops the indexes from when that segment was the newest.
func (r *rebuild) bucketsToFree(replaced *descriptor) []uint64 {
	bucketIDs := []uint64{r.loaded.layout.bucketID}
	if r.next != nil && r.next != r.loaded {
		bucketIDs = append(bucketIDs, r.next.layout.bucketID)
	}
	bucketIDs = append(bucketIDs, replaced.bucketIDs()...)
	newest := r.store.committed.Load().relation(r.load.Relation).state().bucketID
	return slices.DeleteFunc(bucketIDs, func(bucketID uint64) bool { return bucketID == newest })
}

// countShared sets r.base to the relation in the snapshot, and r.sharedCount to the
// number of loaded rows that it holds.
func (r *rebuild) countShared(ctx context.Context, snapshot *Snapshot) error {
	r.base = snapshot.catalog.relation(r.load.Relation)
	if r.base == nil {
		return nil
	}
	if r.loadedCount > r.base.count/segmentGrowth {
		snapshot.expectScan(r.base)
	}
	loaded, err := openTree(snapshot.tx, r.loaded.layout.treeSpec(0))
	if err != nil {
		return err
	}
	return loaded.Verify(ctx, func(rows []value.Word) error {
		found, err := presentInSegments(snapshot.tx, r.base, r.base.segments(), rows)
		r.sharedCount += len(found) / loaded.Width
		return err
	})
}

// effect returns the counts for applying the load to a relation that already holds
// shared of the loaded rows, and whether the load changes that relation. The descriptor
// is nil if the relation does not exist.
func (r *rebuild) effect(desc *descriptor, shared int) (result Result, changes bool) {
	if r.load.Mode == Delete {
		return Result{Deleted: shared}, shared > 0
	}
	result.Inserted = r.loadedCount - shared
	if r.load.Mode == Replace && desc != nil {
		result.Deleted = desc.count - shared
	}
	return result, desc == nil || result != Result{}
}

// buildNext writes every tree of the new segment and sets r.next, unless the
// load would not change r.base.
func (r *rebuild) buildNext(ctx context.Context) error {
	if _, changes := r.effect(r.base, r.sharedCount); !changes {
		return nil
	}
	if r.load.Mode == Append && r.base != nil {
		r.kept = r.base.segmentsToKeep(r.loadedCount-r.sharedCount, &r.store.tuning)
	}
	if r.load.Mode == Replace || r.base == nil || r.kept > len(r.base.older) && r.sharedCount == 0 {
		r.next = r.loaded
		return r.next.writeSecondaryTrees(ctx, r.sorter)
	}
	next, err := r.store.newBucketBuilder(ctx, r.load.Relation.Arity)
	if err != nil {
		return err
	}
	r.next = next
	if next.layout.hashed() {
		// A row of a secondary tree may stand for several facts here, so those trees
		// cannot be merged, and are derived from the primary tree instead.
		if err := r.mergeTree(ctx, 0); err != nil {
			return err
		}
		return next.writeSecondaryTrees(ctx, r.sorter)
	}
	for n := range next.layout.treeCount() {
		if err := r.mergeTree(ctx, n); err != nil {
			return err
		}
	}
	return next.flush(ctx)
}

// mergeTree writes tree n of r.next by merging the loaded rows with tree n of the segments that
// it replaces. The stored rows are in order already, so only the loaded ones need sorting.
func (r *rebuild) mergeTree(ctx context.Context, n int) (err error) {
	spec := r.next.layout.treeSpec(n)
	loaded := r.loadedRows(ctx)
	if n > 0 {
		r.sorter.Reset(spec.Width)
		columns := r.next.layout.sourceColumns(n)
		err := loaded.Drain(spec.Width, func(rows []value.Word) error { return r.sorter.Add(project(rows, spec.Width, columns)) })
		if err != nil {
			return err
		}
		loaded, err = r.sorter.Sorted()
		if err != nil {
			return err
		}
	}
	stored := rowsort.NewStream(nil)
	for i, s := range slices.Backward(r.base.segments()[r.kept:]) {
		rows := r.store.scanTree(ctx, r.base.layoutOf(s).treeSpec(n), allColumns(spec))
		if r.kept+i == len(r.base.older) {
			stored = rows
		} else {
			stored = rowsort.MergeEdits(rows, stored, spec.Width, true)
		}
	}
	_, err = r.next.writeTree(ctx, spec, rowsort.MergeEdits(stored, loaded, spec.Width, r.load.Mode == Append))
	return err
}

// loadedRows streams the load's primary rows, without those that are in a segment that stays.
func (r *rebuild) loadedRows(ctx context.Context) *rowsort.Stream {
	spec := r.loaded.layout.treeSpec(0)
	loaded := r.store.scanTree(ctx, spec, allColumns(spec))
	if r.kept == 0 || r.sharedCount == 0 {
		return loaded
	}
	kept := r.base.segments()[:r.kept]
	return rowsort.NewStream(func() (rows []value.Word, err error) {
		for err == nil && len(rows) == 0 && len(loaded.Peek()) > 0 {
			rows = loaded.Peek()
			loaded.Skip(len(rows))
			err = r.store.withReadTx(func(tx *bolt.Tx) error {
				stored, err := presentInSegments(tx, r.base, kept, rows)
				rows = subtract(rows, stored, spec.Width)
				return err
			})
		}
		return rows, cmp.Or(err, loaded.Err())
	})
}
