package storage

import (
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// rebuild is the state of a large load. The load builds a new bucket for its relation
// while other writes go on in the current bucket. Its last commit applies those writes
// to the new bucket and swaps the two, so the load takes effect after them.
type rebuild struct {
	store  *Store
	load   *Load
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
	// next is the relation's new bucket. It is nil if the load would not change base,
	// and it is the same as loaded if no row of base has to be kept.
	next *bucketBuilder
}

// rebuildRelation applies a large load whose rows are in the sorter, encoded for the
// relation's primary tree. It reuses the sorter afterwards.
func (s *Store) rebuildRelation(ctx context.Context, load *Load, sorter *rowsort.Sorter) (result Result, err error) {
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
	err = s.submit(ctx, func(txn *writeTxn) (err error) {
		replaced = txn.relation(load.Relation)
		result, err = state.publish(txn)
		if err == nil {
			result.Revision, err = txn.finishLoad(load)
		}
		return err
	})
	return result, err
}

// bucketsToFree returns the ids of the buckets that the load has created or replaced,
// except the one that the relation now uses.
func (r *rebuild) bucketsToFree(replaced *descriptor) []uint64 {
	bucketIDs := []uint64{r.loaded.layout.bucketID}
	if r.next != nil && r.next != r.loaded {
		bucketIDs = append(bucketIDs, r.next.layout.bucketID)
	}
	if replaced != nil {
		bucketIDs = append(bucketIDs, replaced.bucketID)
	}
	current := r.store.committed.Load().relation(r.load.Relation)
	return slices.DeleteFunc(bucketIDs, func(bucketID uint64) bool { return current != nil && current.bucketID == bucketID })
}

// countShared sets r.base to the relation in the snapshot, and r.sharedCount to the
// number of loaded rows that it holds.
func (r *rebuild) countShared(ctx context.Context, snapshot *Snapshot) error {
	r.base = snapshot.catalog.relation(r.load.Relation)
	if r.base == nil {
		return nil
	}
	snapshot.expectScan(r.base)
	loaded, err := openTree(snapshot.tx, r.loaded.layout.treeSpec(0))
	if err != nil {
		return err
	}
	stored, err := openTree(snapshot.tx, r.base.layout().treeSpec(0))
	if err != nil {
		return err
	}
	var found []value.Word
	return loaded.Verify(ctx, func(rows []value.Word) (err error) {
		found, err = stored.AppendPresent(found[:0], rows)
		r.sharedCount += len(found) / stored.Width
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

// buildNext writes every tree of the relation's new bucket and sets r.next, unless the
// load would not change r.base.
func (r *rebuild) buildNext(ctx context.Context) error {
	if _, changes := r.effect(r.base, r.sharedCount); !changes {
		return nil
	}
	if r.load.Mode == Replace || r.base == nil {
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

// mergeTree writes tree n of r.next by merging the loaded rows with tree n of the
// relation. The stored rows are in order already, so only the loaded ones need sorting.
func (r *rebuild) mergeTree(ctx context.Context, n int) (err error) {
	spec := r.next.layout.treeSpec(n)
	loaded := r.store.scanTree(ctx, r.loaded.layout.treeSpec(0), r.next.layout.sourceColumns(n))
	if n > 0 {
		r.sorter.Reset(spec.Width)
		if err := loaded.Drain(spec.Width, r.sorter.Add); err != nil {
			return err
		}
		loaded, err = r.sorter.Sorted()
		if err != nil {
			return err
		}
	}
	stored := r.store.scanTree(ctx, r.base.layout().treeSpec(n), allColumns(spec))
	merged := rowsort.MergeEdits(stored, loaded, spec.Width, r.load.Mode == Append)
	_, err = r.next.writeTree(ctx, spec, merged)
	return err
}
