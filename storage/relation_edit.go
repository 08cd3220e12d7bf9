package storage

import (
	"slices"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// applyEdit changes a relation in place, and adds what it did to result.
func (t *writeTxn) applyEdit(edit relationEdit, result *Result) error {
	if t.relation(edit.relation) == nil {
		if !edit.create {
			return nil
		}
		if err := t.createRelation(edit.relation); err != nil {
			return err
		}
	}
	desc := *t.relation(edit.relation)
	width := desc.layout().width()
	// The rows are copied because sorting and editing overwrite them, and the job may
	// run again.
	inserts := rowsort.Distinct(slices.Clone(edit.inserts), width)
	deletes := rowsort.Distinct(slices.Clone(edit.deletes), width)
	deletes = subtract(deletes, inserts, width)
	deleted, err := t.deleteRows(&desc, deletes)
	if err != nil {
		return err
	}
	inserted, err := t.insertRows(&desc, inserts)
	if err != nil {
		return err
	}
	result.Inserted += inserted
	result.Deleted += deleted
	result.Duplicates += len(edit.inserts)/width - inserted
	if inserted == 0 && deleted == 0 {
		return nil
	}
	desc.count += inserted - deleted
	desc.version = t.revision + 1
	return t.putRelation(desc)
}

func (t *writeTxn) createRelation(indicator term.Indicator) error {
	desc := descriptor{indicator: indicator, bucketID: t.newBucketID(), version: t.revision + 1}
	specs := make([]tree.Spec, desc.layout().treeCount())
	for n := range specs {
		specs[n] = desc.layout().treeSpec(n)
	}
	if err := t.createTrees(specs...); err != nil {
		return err
	}
	return t.putRelation(desc)
}

// primaryRows returns all the primary rows of a relation, in no particular order.
func (t *writeTxn) primaryRows(desc *descriptor) (rows []value.Word, err error) {
	for _, s := range desc.segments() {
		source, err := openTree(t.tx, desc.layoutOf(s).treeSpec(0))
		if err != nil {
			return nil, err
		}
		rows, err = source.AppendMatches(rows, nil, allColumns(source.Spec))
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// subtract returns the rows that are not in others, in the memory of rows. Both inputs
// must be sorted.
func subtract(rows, others []value.Word, width int) []value.Word {
	kept := rows[:0]
	for row := range slices.Chunk(rows, width) {
		for len(others) > 0 && slices.Compare(others[:width], row) < 0 {
			others = others[width:]
		}
		if len(others) == 0 || !slices.Equal(others[:width], row) {
			kept = append(kept, row...)
		}
	}
	return kept
}

// insertRows inserts sorted, distinct primary rows, which it overwrites, and returns how many were
// new. It leaves the descriptor's count to the caller.
func (t *writeTxn) insertRows(desc *descriptor, rows []value.Word) (int, error) {
	stored, err := presentInSegments(t.tx, desc, desc.older, rows)
	if err != nil {
		return 0, err
	}
	return t.editSegment(desc, desc.layout(), subtract(rows, stored, desc.layout().width()), true)
}

// deleteRows is insertRows for deleting.
func (t *writeTxn) deleteRows(desc *descriptor, rows []value.Word) (deleted int, err error) {
	desc.older = slices.Clone(desc.older)
	for i, s := range desc.older {
		count, err := t.editSegment(desc, desc.layoutOf(s), slices.Clone(rows), false)
		if err != nil {
			return 0, err
		}
		desc.older[i].count -= count
		deleted += count
	}
	count, err := t.editSegment(desc, desc.layout(), rows, false)
	return deleted + count, err
}

// editSegment calls editTrees, notes the changes in the history and in the descriptor's change
// log and journal, and returns their number.
func (t *writeTxn) editSegment(desc *descriptor, layout relationLayout, rows []value.Word, insert bool) (int, error) {
	changed, err := t.editTrees(desc.indicator, layout, rows, insert)
	if err != nil || len(changed) == 0 {
		return 0, err
	}
	t.noteEdit(desc.indicator, layout, changed, insert)
	t.logChanges(desc, changed)
	t.appendToJournal(desc, changed, insert)
	return len(changed) / layout.width(), nil
}

// editTrees inserts or deletes sorted, distinct primary rows in every tree of a segment. It returns
// the rows that it really inserted or deleted, in the memory of rows.
func (t *writeTxn) editTrees(relation term.Indicator, layout relationLayout, rows []value.Word, insert bool) ([]value.Word, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	bucket, err := openRelationBucket(t.tx, layout.bucketID)
	if err != nil {
		return nil, err
	}
	open := func(n int) *tree.Tree {
		opened := tree.Open(bucket, layout.treeSpec(n))
		opened.BeforeWrite = t.checkPath
		return opened
	}
	primary := open(0)
	t.writeCount++
	changed, err := primary.Edit(rows, insert, t.tuning.blockWords)
	if err != nil {
		return nil, err
	}
	if len(changed) == 0 {
		t.writeCount-- // Edit wrote nothing
		return nil, nil
	}
	var colliding []value.Word
	if layout.hashed() && !insert {
		colliding, err = rowsSharingFingerprints(primary, changed, layout)
		if err != nil {
			return nil, err
		}
	}
	for n := 1; n < layout.treeCount(); n++ {
		spec := layout.treeSpec(n)
		sources := layout.sourceColumns(n)
		edits := rowsort.Distinct(project(changed, layout.width(), sources), spec.Width)
		stillNeeded := rowsort.Distinct(project(colliding, layout.width(), sources), spec.Width)
		edits = subtract(edits, stillNeeded, spec.Width)
		applied, err := open(n).Edit(edits, insert, t.tuning.blockWords)
		if err != nil {
			return nil, err
		}
		if !layout.hashed() && len(applied) != len(changed) {
			return nil, record.Damaged("the indexes of %s disagree with each other", relation)
		}
	}
	return changed, nil
}

// rowsSharingFingerprints returns the remaining primary rows that have the same
// fingerprint (the hash of the fact) as a deleted row. If two such rows also have the
// same word in a column, they share one row of that column's tree, which must then not
// be deleted.
func rowsSharingFingerprints(primary *tree.Tree, deleted []value.Word, layout relationLayout) (rows []value.Word, err error) {
	all := layout.sourceColumns(0)
	for row := range slices.Chunk(deleted, layout.width()) {
		rows, err = primary.AppendMatches(rows, row[:1], all)
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// logChanges appends changed primary rows to the relation's change log, so that its
// in-memory indexes stay usable after the write.
func (t *writeTxn) logChanges(desc *descriptor, changed []value.Word) {
	// The log may hold one row for every factsPerLogRow facts, up to maxLogWords.
	const (
		factsPerLogRow = 16
		maxLogWords    = 1 << 17
	)
	layout := desc.layout()
	if t.store.indexes == nil || layout.arity == 0 {
		return
	}
	logRows := min(desc.count/factsPerLogRow, maxLogWords/layout.arity)
	limit := max(t.tuning.changeLogWords, logRows*layout.arity)
	facts := project(changed, layout.width(), layout.columnPositions(0))
	desc.changeLog = desc.changeLog.Append(facts, layout.arity, limit)
}
