package storage

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/overlay"
)

// overlayAccess answers the lookups of a relation that is a stored one with some changes.
type overlayAccess struct {
	base    *Access // nil if there are no stored facts
	changes overlay.Finder
	// first is the first batch of a lookup with no key, which would otherwise read all the changes
	// each time. It is nil until then.
	first *firstBatch
}

type firstBatch struct {
	rows []value.Word
	more Cursor
}

func newOverlayAccess(relation *Relation, bound []int) *Access {
	desc := relation.descriptor
	o := &overlayAccess{changes: desc.changes.By(bound)}
	if desc.base != nil {
		o.base = relation.snapshot.relation(desc.base).Access(bound)
	}
	return &Access{snapshot: relation.snapshot, descriptor: desc, bound: bound, overlay: o}
}

// rows returns all the changed facts that match in the first batch.
func (o *overlayAccess) rows(key []value.Word) (rows []value.Word, more Cursor, err error) {
	if o.first != nil {
		return o.first.rows, o.first.more, nil
	}
	present, anyChanged := o.changes.Find(key)
	if o.base != nil {
		rows, more, err = o.base.Rows(key)
	}
	if anyChanged {
		rows = o.changes.Unchanged(rows)
	}
	if len(present) > 0 {
		rows = slices.Clip(append(present, rows...))
	}
	if len(key) == 0 && err == nil {
		o.first = &firstBatch{rows, more}
	}
	return rows, more, err
}

func (o *overlayAccess) more(cursor Cursor) (rows []value.Word, more Cursor, err error) {
	rows, more, err = o.base.More(cursor)
	return o.changes.Unchanged(rows), more, err
}
