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
func (t *txn) applyEdit(e edit, result *Result) error {
	if t.relation(e.relation) == nil {
		if !e.create {
			return nil
		}
		if err := t.createRelation(e.relation); err != nil {
			return err
		}
	}
	d := *t.relation(e.relation)
	width := d.layout().width()
	// The rows are copied because they are edited in place, and a job may run again.
	inserts := rowsort.Distinct(slices.Clone(e.inserts), width)
	deletes := subtract(rowsort.Distinct(slices.Clone(e.deletes), width), inserts, width)
	deleted, err := t.editForest(&d, deletes, false)
	if err != nil {
		return err
	}
	inserted, err := t.editForest(&d, inserts, true)
	if err != nil {
		return err
	}
	result.Inserted += inserted
	result.Deleted += deleted
	result.Duplicates += len(e.inserts)/width - inserted
	if inserted == 0 && deleted == 0 {
		return nil
	}
	d.count += inserted - deleted
	d.version = t.revision + 1
	return t.putRelation(d)
}

func (t *txn) createRelation(indicator term.Indicator) error {
	d := descriptor{indicator: indicator, forest: t.newForest(), version: t.revision + 1}
	shapes := make([]tree.Shape, d.layout().trees())
	for n := range shapes {
		shapes[n] = d.layout().shape(n)
	}
	if err := t.plant(shapes...); err != nil {
		return err
	}
	return t.putRelation(d)
}

// subtract removes from rows, in place, those that are in others. Both are sorted.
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

// editForest inserts or deletes sorted, distinct primary rows in every tree of a
// relation, and returns how many made a difference.
func (t *txn) editForest(d *descriptor, rows []value.Word, insert bool) (int, error) {
	if len(rows) == 0 {
		return 0, nil
	}
	l := d.layout()
	forest, err := openForest(t.tx, l.forest)
	if err != nil {
		return 0, err
	}
	open := func(n int) *tree.Tree {
		opened := tree.Open(forest, l.shape(n))
		opened.BeforeWrite = t.checkPath
		return opened
	}
	primary := open(0)
	t.writes++
	changed, err := primary.Edit(rows, insert, t.tuning.blockWords)
	if err != nil {
		return 0, err
	}
	if len(changed) == 0 {
		t.writes--
		return 0, nil
	}
	var namesakes []value.Word
	if l.hashed() && !insert {
		if namesakes, err = sameFingerprints(primary, changed, l); err != nil {
			return 0, err
		}
	}
	for n := 1; n < l.trees(); n++ {
		shape, sources := l.shape(n), l.sources(n)
		edits := rowsort.Distinct(project(changed, l.width(), sources), shape.Width)
		stillNeeded := rowsort.Distinct(project(namesakes, l.width(), sources), shape.Width)
		applied, err := open(n).Edit(subtract(edits, stillNeeded, shape.Width), insert, t.tuning.blockWords)
		if err != nil {
			return 0, err
		}
		if !l.hashed() && len(applied) != len(changed) {
			return 0, record.Damaged("the orders of %s disagree", d.indicator)
		}
	}
	t.logChanges(d, changed)
	t.noteInJournal(d, changed, insert)
	return len(changed) / l.width(), nil
}

// sameFingerprints returns the stored rows that share a fingerprint with a deleted
// one. Where they also share a word, they share its entry in that column's tree.
func sameFingerprints(primary *tree.Tree, deleted []value.Word, l layout) (rows []value.Word, err error) {
	all := l.sources(0)
	for row := range slices.Chunk(deleted, l.width()) {
		if rows, err = primary.AppendMatches(rows, row[:1], all); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// logChanges notes changed primary rows, so that indexes in memory stay of use.
func (t *txn) logChanges(d *descriptor, changed []value.Word) {
	const share, most = 16, 1 << 17
	l := d.layout()
	if t.store.indexes != nil && l.arity > 0 {
		limit := max(t.tuning.logWords, min(d.count/share, most/l.arity)*l.arity)
		d.log = d.log.Append(project(changed, l.width(), l.natural(0)), l.arity, limit)
	}
}
