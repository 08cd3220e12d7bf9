package storage

import (
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage/internal/overlay"
)

// Rewind makes a Snapshot show the relations and programs of a past moment, by undoing the history
// over its own revision. Call it before anything else. The dictionary stays as it is, and has every
// value that the past had.
//
// The error is fault.Gone if the history does not reach back so far, and fault.Resource if undoing
// it would take more than maxBytes of memory.
func (s *Snapshot) Rewind(ctx context.Context, to change.Moment, maxBytes int64) error {
	return s.read(func() error {
		revision, err := s.revisionAt(to)
		if err != nil || revision == s.latest.revision {
			return err
		}
		past := *s.latest
		past.revision = revision
		past.history.latestTime, err = s.timeOf(revision)
		if err != nil {
			return err
		}
		w, err := s.store.recent.covering(ctx, s, revision, maxBytes)
		if err != nil {
			return err
		}
		w.undo(&past, s.latest)
		s.catalog = &past
		return nil
	})
}

// undo takes a copy of the latest catalog back to the revision that it has been given.
func (w *window) undo(past, latest *catalog) {
	w.mu.RLock()
	defer w.mu.RUnlock()
	// A run of revisions with one schema version is dated by its last, which may be beyond latest.
	past.schemaVersion, _ = firstAfter(w.schemaVersions, past.revision, w.to.Load())
	past.programs = slices.Clone(latest.programs)
	for name, changes := range w.programs {
		before, changed := firstAfter(changes, past.revision, latest.revision)
		if !changed {
			continue
		}
		i, found := past.findProgram(name)
		if found {
			past.programs = slices.Delete(past.programs, i, i+1)
		}
		if before.Revision != 0 {
			past.programs = slices.Insert(past.programs, i, before)
		}
	}
	past.relations = slices.Clone(latest.relations)
	for indicator, history := range w.relations {
		if state, changed := firstAfter(history.states, past.revision, latest.revision); changed {
			past.setRelation(indicator, history.descriptorAt(indicator, state, past.revision, latest))
		}
	}
}

// descriptorAt returns the relation at a past revision, given its state then, or nil if it did not exist.
func (h *relationHistory) descriptorAt(indicator term.Indicator, state relationState, past uint64, latest *catalog) *descriptor {
	if state.bucketID == 0 {
		return nil
	}
	desc := state.descriptor(indicator)
	current := latest.relation(indicator)
	columns, changed := firstAfter(h.columns, past, latest.revision)
	if !changed {
		columns = current.columns
	}
	desc.columns = columns
	desc.base = current
	if current.state().bucketID != state.bucketID {
		desc.base = latest.sameSegments(desc)
	}
	desc.changes = overlay.View{Log: h.facts, After: past, Until: latest.revision, BucketIDs: desc.bucketIDs()}
	return desc
}

// sameSegments returns a descriptor of what the segments of a past relation hold now. Each of them
// is either retired or still part of the relation.
func (c *catalog) sameSegments(past *descriptor) *descriptor {
	var known []segment
	if current := c.relation(past.indicator); current != nil {
		known = current.segments()
	}
	for _, bucket := range c.history.retired {
		known = append(known, bucket.segment)
	}
	segments := past.segments()
	for i := range segments {
		// If the bucket is unknown the file is damaged, and reading it will say so.
		if at := slices.IndexFunc(known, func(s segment) bool { return s.bucketID == segments[i].bucketID }); at >= 0 {
			segments[i] = known[at]
		}
	}
	return &descriptor{
		indicator: past.indicator, bucketID: past.bucketID, older: segments[:len(segments)-1], count: countFacts(segments), private: true,
	}
}
