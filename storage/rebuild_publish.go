package storage

import (
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// publish gives the load its effect on the relation as it is now.
func (r *rebuild) publish(t *txn) (result Result, err error) {
	l, current := r.given.layout, t.relation(r.load.Relation)
	changes := current.journalUnder(r.hold)
	touched := rowsort.Distinct(slices.Concat(changes.inserted, changes.deleted), l.width())
	if r.next == nil {
		wanted, unwanted, err := r.decide(t.tx, current, touched)
		if err == nil {
			err = t.applyEdit(edit{relation: r.load.Relation, inserts: wanted, deletes: unwanted}, &result)
		}
		return Result{Inserted: result.Inserted, Deleted: result.Deleted}, err
	}
	shared, err := r.sharedAfter(t.tx, changes)
	if err != nil {
		return result, err
	}
	result, differs := r.effect(current, shared)
	if !differs {
		return result, nil
	}
	d := descriptor{indicator: r.load.Relation, forest: r.next.layout.forest, version: t.revision + 1}
	if current != nil {
		d.count, d.columns = current.count, current.columns
	}
	d.count += result.Inserted - result.Deleted
	if r.load.Mode != Replace {
		wanted, unwanted, err := r.decide(t.tx, current, touched)
		if err != nil {
			return result, err
		}
		if err := t.catchUp(&d, wanted, unwanted); err != nil {
			return result, err
		}
	}
	return result, t.putRelation(d)
}

// sharedAfter brings shared up to date with the journal.
func (r *rebuild) sharedAfter(tx *bolt.Tx, now journal) (int, error) {
	shape, then := r.given.layout.shape(0), r.base.journalUnder(r.hold)
	gained, err := present(tx, shape, now.inserted[len(then.inserted):])
	if err != nil {
		return 0, err
	}
	lost, err := present(tx, shape, now.deleted[len(then.deleted):])
	return r.shared + (len(gained)-len(lost))/shape.Width, err
}

// decide splits the rows that writes have touched by whether they are facts after the load.
func (r *rebuild) decide(tx *bolt.Tx, current *descriptor, touched []value.Word) (wanted, unwanted []value.Word, err error) {
	if len(touched) == 0 {
		return nil, nil, nil
	}
	width := r.given.layout.width()
	given, err := present(tx, r.given.layout.shape(0), touched)
	if err != nil {
		return nil, nil, err
	}
	stored, err := present(tx, current.layout().shape(0), touched)
	switch r.load.Mode {
	case Append:
		wanted = rowsort.Distinct(append(stored, given...), width)
	case Replace:
		wanted = given
	case Delete:
		wanted = subtract(stored, given, width)
	}
	return wanted, subtract(slices.Clone(touched), wanted, width), err
}

// catchUp settles rows in a new forest. Merged trees were read at different
// moments, and may disagree about them, so each is edited on its own.
func (t *txn) catchUp(d *descriptor, wanted, unwanted []value.Word) error {
	l := d.layout()
	for i, rows := range [][]value.Word{unwanted, wanted} {
		insert := i == 1
		if l.hashed() {
			if _, err := t.editForest(d, rows, insert); err != nil {
				return err
			}
			continue
		}
		for n := range l.trees() {
			target, err := openTree(t.tx, l.shape(n))
			if err != nil {
				return err
			}
			t.writes++
			if _, err := target.Edit(rowsort.Distinct(project(rows, l.width(), l.sources(n)), l.width()), insert, t.tuning.blockWords); err != nil {
				return err
			}
		}
	}
	return nil
}

// present returns, sorted and with their repeats, those of the rows that a tree holds.
func present(tx *bolt.Tx, shape tree.Shape, rows []value.Word) ([]value.Word, error) {
	holder, err := openTree(tx, shape)
	if err != nil {
		return nil, err
	}
	rows = slices.Clone(rows)
	rowsort.ByColumns(rows, shape.Width, allColumns(shape))
	return holder.AppendPresent(nil, rows)
}

func allColumns(shape tree.Shape) []int { return block.Columns(0, shape.Width) }
