package storage

import (
	"slices"
	"sync"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// maxCountedRows is the size of the largest relation whose distinct values are counted
// and not estimated.
const maxCountedRows = 4096

// statistics keeps estimates of distinct values across snapshots and writes. Its zero
// value is ready for concurrent use.
type statistics struct {
	mu        sync.Mutex
	estimates map[uint64][]distinctEstimate // by bucket id, then by column
}

type distinctEstimate struct {
	distinct float64
	count    int // the number of facts when the estimate was made; 0 if there is none
}

// Distinct estimates the number of distinct values in a column. The result is between 1
// and Count, or 0 for an empty relation. It reads at most a few dozen blocks, and is
// exact for a small relation. The estimate is reused until the relation is replaced or
// Count has changed by a quarter, so it may not reflect the latest writes.
func (r *Relation) Distinct(column int) (float64, error) {
	if err := r.checkColumn(column); err != nil {
		return 0, err
	}
	desc := r.descriptor
	if desc.count == 0 {
		return 0, nil
	}
	if desc.changes.Log != nil {
		return r.distinctWithChanges(column)
	}
	store := r.snapshot.store
	estimate := store.statistics.get(desc.bucketID, column)
	change := max(desc.count-estimate.count, estimate.count-desc.count)
	if 4*change >= estimate.count {
		distinct, err := r.readDistinct(column)
		if err != nil {
			return 0, err
		}
		estimate = distinctEstimate{distinct: distinct, count: desc.count}
		store.keepEstimate(desc, column, estimate)
	}
	return min(max(estimate.distinct, 1), float64(desc.count)), nil
}

// distinctWithChanges takes the estimate for the stored facts, unless they are the lesser part.
func (r *Relation) distinctWithChanges(column int) (float64, error) {
	desc := r.descriptor
	if desc.base != nil && 2*desc.base.count >= desc.count {
		distinct, err := r.snapshot.relation(desc.base).Distinct(column)
		return min(distinct, float64(desc.count)), err
	}
	added, _ := desc.changes.By(nil).Find(nil)
	arity := desc.indicator.Arity
	return max(rows.EstimateDistinct(len(added)/arity, func(i int) value.Word { return added[i*arity+column] }), 1), nil
}

func (r *Relation) readDistinct(column int) (distinct float64, err error) {
	// The largest segment has most of the facts, and stands for the others.
	largest := slices.MaxFunc(r.descriptor.segments(), func(a, b segment) int { return a.count - b.count })
	err = r.snapshot.read(func() error {
		source, err := openTree(r.snapshot.tx, r.descriptor.layoutOf(largest).treeStartingWith(column))
		if err != nil {
			return err
		}
		if largest.count <= maxCountedRows {
			distinct, err = tree.CountDistinct(source)
		} else {
			distinct, err = tree.EstimateDistinct(source, largest.count)
		}
		return err
	})
	return distinct * float64(r.descriptor.count) / float64(largest.count), err
}

func (s *statistics) get(bucketID uint64, column int) distinctEstimate {
	s.mu.Lock()
	defer s.mu.Unlock()
	if columns := s.estimates[bucketID]; columns != nil {
		return columns[column]
	}
	return distinctEstimate{}
}

// keepEstimate saves an estimate, unless the relation has been dropped or replaced, in
// which case nothing would remove the estimate again.
func (s *Store) keepEstimate(desc *descriptor, column int, estimate distinctEstimate) {
	stats := &s.statistics
	stats.mu.Lock()
	defer stats.mu.Unlock()
	latest := s.committed.Load().relation(desc.indicator)
	if latest == nil || latest.bucketID != desc.bucketID {
		return
	}
	if stats.estimates == nil {
		stats.estimates = map[uint64][]distinctEstimate{}
	}
	if stats.estimates[desc.bucketID] == nil {
		stats.estimates[desc.bucketID] = make([]distinctEstimate, desc.indicator.Arity)
	}
	stats.estimates[desc.bucketID][column] = estimate
}

// forget drops the estimates of a relation bucket that is being freed.
func (s *statistics) forget(bucketID uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.estimates, bucketID)
}
