package storage

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/overlay"
)

// The methods in this file make one Snapshot show a write that has not been made. They affect no
// other Snapshot. A Relation from before such a call goes on showing what it showed.

// Branch returns a Snapshot that shows the same, for the methods in this file to change. It shares
// the goroutine and the lifetime of s, and need not be closed.
func (s *Snapshot) Branch() *Snapshot {
	return &Snapshot{store: s.store, tx: s.tx, latest: s.latest, catalog: s.catalog, bytes: s.bytes, trunk: cmp.Or(s.trunk, s)}
}

// Assume inserts or deletes facts, which may have words that are not in the dictionary. An insert
// creates a missing relation. It reports whether that made a difference.
func (s *Snapshot) Assume(indicator term.Indicator, facts [][]value.Word, insert bool) (differs bool, err error) {
	base := s.catalog.relation(indicator)
	if base == nil && !insert {
		return false, nil
	}
	desc := &descriptor{indicator: indicator, base: base}
	if base != nil {
		desc.count, desc.version, desc.columns = base.count, base.version, base.columns
	}
	desc.changes = overlay.View{Log: overlay.NewLog(indicator.Arity), Until: 1, BucketIDs: []uint64{0}}
	seen := rows.NewSet(indicator.Arity)
	changed := 0
	for _, fact := range facts {
		stored := false
		if base != nil {
			stored, err = s.relation(base).Has(fact)
			if err != nil {
				return false, err
			}
		}
		if _, isNew := seen.Add(fact); isNew && stored != insert {
			desc.changes.Log.Add(fact, overlay.Change{Revision: 1, Present: insert})
			changed++
		}
	}
	if changed == 0 && base != nil {
		return false, nil
	}
	if !insert {
		changed = -changed
	}
	desc.count += changed
	s.show(indicator, desc)
	return true, nil
}

// AssumeDropped removes a relation.
func (s *Snapshot) AssumeDropped(indicator term.Indicator) { s.show(indicator, nil) }

// AssumeLoaded shows the effect of a load of this Store, during its Admission's Check.
func (s *Snapshot) AssumeLoaded(pending change.Pending) error {
	return pending.(*pendingLoad).showIn(s)
}

func (s *Snapshot) show(indicator term.Indicator, desc *descriptor) {
	// A branch may share the catalog.
	own := *s.catalog
	own.relations = slices.Clone(own.relations)
	s.catalog = &own
	s.catalog.setRelation(indicator, desc)
}
