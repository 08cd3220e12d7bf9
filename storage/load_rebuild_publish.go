package storage

import (
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

// publish is the last commit of a large load. It applies the load to the relation as it
// is now, and returns the counts. Other writes may have changed the relation since the
// load read it as r.base; the journal lists the rows that they changed.
func (r *rebuild) publish(txn *writeTxn) (result Result, err error) {
	layout := r.loaded.layout
	current := txn.relation(r.load.Relation)
	changes := current.journalFor(r.hold)
	touched := rowsort.Distinct(slices.Concat(changes.inserted, changes.deleted), layout.width())
	if r.next == nil {
		// The load did not change r.base, so it can affect only the rows written since.
		wanted, unwanted, err := r.classifyTouched(txn.tx, current, touched)
		if err == nil {
			err = txn.applyEdit(relationEdit{relation: r.load.Relation, inserts: wanted, deletes: unwanted}, &result)
		}
		return Result{Inserted: result.Inserted, Deleted: result.Deleted}, err
	}
	shared, err := r.sharedCountNow(txn.tx, changes)
	if err != nil {
		return result, err
	}
	result, differs := r.effect(current, shared)
	if !differs {
		return result, nil
	}
	desc := *r.nextDescriptor(current, result)
	desc.version = txn.revision + 1
	if r.load.Mode != Replace {
		wanted, unwanted, err := r.classifyTouched(txn.tx, current, touched)
		if err != nil {
			return result, err
		}
		// The segments that stay have had the other writes already.
		elsewhere, err := presentInSegments(txn.tx, &desc, desc.older, wanted)
		if err != nil {
			return result, err
		}
		wanted = subtract(wanted, elsewhere, layout.width())
		unwanted = rowsort.Distinct(append(unwanted, elsewhere...), layout.width())
		if err := txn.applyConcurrentChanges(&desc, wanted, unwanted); err != nil {
			return result, err
		}
	}
	if txn.keepsHistory() {
		txn.undoOf(desc.indicator).flags |= factsUnlisted
	}
	return result, txn.putRelation(desc)
}

// nextDescriptor returns the relation with the new segment, given the load's effect on current,
// which may be nil.
func (r *rebuild) nextDescriptor(current *descriptor, effect Result) *descriptor {
	desc := &descriptor{indicator: r.load.Relation, bucketID: r.next.layout.bucketID, count: effect.Inserted - effect.Deleted}
	if current != nil {
		desc.count += current.count
		desc.columns = current.columns
		desc.older = current.segments()[:r.kept]
	}
	return desc
}

// sharedCountNow returns how many of the loaded rows the relation holds now. It adjusts
// r.sharedCount by the part of the journal that is newer than r.base.
func (r *rebuild) sharedCountNow(tx *bolt.Tx, now journal) (int, error) {
	spec := r.loaded.layout.treeSpec(0)
	atBase := r.base.journalFor(r.hold)
	gained, err := presentRows(tx, spec, now.inserted[len(atBase.inserted):])
	if err != nil {
		return 0, err
	}
	lost, err := presentRows(tx, spec, now.deleted[len(atBase.deleted):])
	return r.sharedCount + (len(gained)-len(lost))/spec.Width, err
}

// classifyTouched splits the rows that other writes touched during the load into those
// that must be in the relation after the load (wanted) and those that must not
// (unwanted).
func (r *rebuild) classifyTouched(tx *bolt.Tx, current *descriptor, touched []value.Word) (wanted, unwanted []value.Word, err error) {
	if len(touched) == 0 {
		return nil, nil, nil
	}
	width := r.loaded.layout.width()
	loaded, err := presentRows(tx, r.loaded.layout.treeSpec(0), touched)
	if err != nil {
		return nil, nil, err
	}
	stored, err := presentInSegments(tx, current, current.segments(), touched)
	switch r.load.Mode {
	case Append:
		wanted = rowsort.Distinct(append(stored, loaded...), width)
	case Replace:
		wanted = loaded
	case Delete:
		wanted = subtract(stored, loaded, width)
	}
	return wanted, subtract(slices.Clone(touched), wanted, width), err
}

// applyConcurrentChanges makes a newly built bucket hold the wanted rows and not the
// unwanted ones. In the rotated layout each tree holds every fact, in its own column
// order. Those trees were merged at different moments and may disagree about these
// rows, which editTrees would report as damage, so each tree is edited separately.
func (t *writeTxn) applyConcurrentChanges(desc *descriptor, wanted, unwanted []value.Word) error {
	layout := desc.layout()
	for i, rows := range [][]value.Word{unwanted, wanted} {
		insert := i == 1
		if layout.hashed() {
			if _, err := t.editTrees(desc.indicator, layout, rows, insert); err != nil {
				return err
			}
			continue
		}
		for n := range layout.treeCount() {
			target, err := openTree(t.tx, layout.treeSpec(n))
			if err != nil {
				return err
			}
			t.writeCount++
			rotated := rowsort.Distinct(project(rows, layout.width(), layout.sourceColumns(n)), layout.width())
			if _, err := target.Edit(rotated, insert, t.tuning.blockWords); err != nil {
				return err
			}
		}
	}
	return nil
}

// presentRows returns those of the given rows that a tree holds, sorted. A row that is
// given twice is returned twice.
func presentRows(tx *bolt.Tx, spec tree.Spec, rows []value.Word) ([]value.Word, error) {
	source, err := openTree(tx, spec)
	if err != nil {
		return nil, err
	}
	rows = slices.Clone(rows)
	rowsort.ByColumns(rows, spec.Width, allColumns(spec))
	return source.AppendPresent(nil, rows)
}

// presentInSegments returns, sorted, those of some sorted primary rows that are in any of the given
// segments of a relation.
func presentInSegments(tx *bolt.Tx, desc *descriptor, segments []segment, rows []value.Word) (found []value.Word, err error) {
	for _, s := range segments {
		source, err := openTree(tx, desc.layoutOf(s).treeSpec(0))
		if err != nil {
			return nil, err
		}
		found, err = source.AppendPresent(found, rows)
		if err != nil {
			return nil, err
		}
	}
	return rowsort.Distinct(found, desc.layout().width()), nil
}

func allColumns(spec tree.Spec) []int { return block.Columns(0, spec.Width) }
