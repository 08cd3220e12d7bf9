package storage

import (
	"slices"
	"time"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// historyState is the catalog's part of the history.
type historyState struct {
	// oldest is the earliest revision that the log can get back to. Entries of that revision and
	// earlier ones are of no more use, and wait to be deleted.
	oldest uint64
	// oldestTime and latestTime are the times of that revision and of the latest, in microseconds
	// since 1970.
	oldestTime, latestTime int64
	logBytes               int64           // of the entries' keys and values
	retired                []retiredBucket // in order of revision
}

// retiredBucket is a segment that no relation has any more, but that a past revision had.
type retiredBucket struct {
	segment
	arity    int
	revision uint64 // the first without it
}

// bytes is an upper estimate of the bucket's size, which takes no account of compression.
func (b retiredBucket) bytes() int64 {
	layout := relationLayout{arity: b.arity}
	wordsPerFact := layout.width() + (layout.treeCount()-1)*layout.treeSpec(1).Width
	return 8 * int64(b.count) * int64(wordsPerFact)
}

func (b retiredBucket) encode() []byte {
	return appendNumbers(nil, b.bucketID, uint64(b.count), uint64(b.arity), b.revision)
}

func decodeRetiredBucket(fields *record.Reader) retiredBucket {
	return retiredBucket{segment{fields.Number(), int(fields.Number())}, int(fields.Number()), fields.Number()}
}

// bytes returns what counts against Retention.Bytes.
func (h *historyState) bytes() int64 {
	total := h.logBytes
	for _, bucket := range h.retired {
		total += bucket.bytes()
	}
	return total
}

// keptBuckets returns, sorted, the ids of the relation buckets that the present or the past needs.
func (c *catalog) keptBuckets() (ids []uint64) {
	for _, d := range c.relations {
		ids = append(ids, d.bucketIDs()...)
	}
	for _, bucket := range c.history.retired {
		ids = append(ids, bucket.bucketID)
	}
	slices.Sort(ids)
	return ids
}

func (t *writeTxn) keepsHistory() bool { return t.store.retention.Age > 0 }

// undoOf returns the running job's record of a relation, valid until the next call. The first call
// for a relation must come before the job changes its descriptor.
func (t *writeTxn) undoOf(relation term.Indicator) *relationUndo {
	undos := t.entry.relations
	if i := slices.IndexFunc(undos, func(u relationUndo) bool { return u.indicator == relation }); i >= 0 {
		return &undos[i]
	}
	desc := t.relation(relation)
	undo := relationUndo{indicator: relation, before: desc.state()}
	if desc != nil {
		undo.columns = desc.columns
	}
	t.entry.relations = append(undos, undo)
	return &t.entry.relations[len(undos)]
}

// noteEdit records the primary rows that the running job has inserted into or deleted from a segment.
func (t *writeTxn) noteEdit(relation term.Indicator, layout relationLayout, rows []value.Word, inserted bool) {
	if t.keepsHistory() {
		undo := t.undoOf(relation)
		facts := project(rows, layout.width(), layout.columnPositions(0))
		undo.edits = append(undo.edits, segmentEdit{layout.bucketID, inserted, len(rows) / layout.width(), facts})
	}
}

// noteDrop records that a relation is about to be dropped, with its facts if they are few.
func (t *writeTxn) noteDrop(desc *descriptor) {
	if !t.keepsHistory() {
		return
	}
	if t.tuning.isSmall(desc.count, desc.layout()) {
		// A damaged relation can be dropped too, so an error only leaves its facts unlisted.
		err := record.Guard(func() error {
			rows, err := t.primaryRows(desc)
			if err == nil {
				t.noteEdit(desc.indicator, relationLayout{arity: desc.indicator.Arity}, rows, false)
			}
			return err
		})
		if err == nil {
			return
		}
	}
	t.undoOf(desc.indicator).flags |= factsUnlisted
}

// finishJob advances the revision and the schema version if the running job's changes call for
// it, sets result.Revision, and writes the job's entry in the history.
func (t *writeTxn) finishJob(origin change.Origin, result *Result) error {
	entry := &t.entry
	entry.schemaVersion = t.schemaVersion
	entry.time = max(time.Now().UnixMicro(), t.history.latestTime+1)
	if entry.changed {
		t.revision++
		t.history.latestTime = entry.time
	}
	if t.schemaChanged {
		t.schemaVersion++
	}
	result.Revision, entry.revision = t.revision, t.revision
	if !t.keepsHistory() {
		t.history.oldest, t.history.oldestTime = t.revision, t.history.latestTime
		return nil
	}
	entry.note = origin.Note
	if origin.Key != "" {
		entry.keyHash = hashKey(origin.Key)
		entry.receipt = change.Receipt{
			Digest: origin.Digest, Reply: origin.Reply, Inserted: result.Inserted, Deleted: result.Deleted, Duplicates: result.Duplicates,
		}
	} else if !entry.changed {
		return nil
	}
	for i := range entry.relations {
		if err := t.finishUndo(&entry.relations[i]); err != nil {
			return err
		}
	}
	return t.putEntry(entry)
}

// finishUndo compares a relation with its state before the job, and retires the segments that it
// has lost.
func (t *writeTxn) finishUndo(undo *relationUndo) error {
	after := t.relation(undo.indicator)
	switch {
	case after == nil:
		undo.flags |= relationDropped | columnsChanged
	case slices.Equal(after.columns, undo.columns):
		undo.columns = nil
	default:
		undo.flags |= columnsChanged
	}
	before := undo.before
	if before.bucketID == 0 || before.bucketID == after.state().bucketID {
		return nil
	}
	if after != nil {
		undo.flags |= factsUnlisted // also if it was dropped and then given facts again
	}
	kept := after.bucketIDs()
	for _, s := range before.descriptor(undo.indicator).segments() {
		if !slices.Contains(kept, s.bucketID) {
			if err := t.retire(retiredBucket{s, undo.indicator.Arity, t.revision}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s relationState) descriptor(indicator term.Indicator) *descriptor {
	return &descriptor{indicator: indicator, bucketID: s.bucketID, older: s.older, count: s.count, version: s.version}
}

func (t *writeTxn) retire(bucket retiredBucket) error {
	t.history.retired = append(slices.Clip(t.history.retired), bucket)
	return t.put(retiredBucketsBucket, relationBucketKey(bucket.bucketID), bucket.encode())
}
