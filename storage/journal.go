package storage

import (
	"slices"

	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// A large load holds the lock in Store.loadLocks on its relation while it builds
// the new version. Other writes to the relation go on meanwhile, and the writer
// records them in a journal, from which the load catches up before it commits.

// journal is the primary rows that have really changed during one load. Versions
// of a relation share its memory, which is only ever appended to.
type journal struct {
	load              keylock.Hold
	inserted, deleted []value.Word
}

// loadInProgressError tells submit to run a job again once a load has ended.
type loadInProgressError struct{ load keylock.Hold }

func (loadInProgressError) Error() string { return "the relation is being loaded" }

// journalUnder accepts a relation that does not exist.
func (d *descriptor) journalUnder(load keylock.Hold) journal {
	if d == nil || d.journal.load != load {
		return journal{load: load}
	}
	return d.journal
}

func (t *txn) noteInJournal(d *descriptor, changed []value.Word, inserted bool) {
	switch d.journal = d.journalUnder(t.store.loadLocks.Holder(d.indicator)); {
	case d.journal.load == nil:
	case inserted:
		d.journal.inserted = append(d.journal.inserted, changed...)
	default:
		d.journal.deleted = append(d.journal.deleted, changed...)
	}
}

// admit returns a loadInProgressError for what a load could not catch up with in one
// commit: a drop, or an edit once the journal is full.
func (t *txn) admit(dropped []term.Indicator, edited ...term.Indicator) error {
	for i, relation := range slices.Concat(dropped, edited) {
		load := t.store.loadLocks.Holder(relation)
		if load == nil {
			continue
		}
		// A row has a word for each tree.
		if j := t.relation(relation).journalUnder(load); i < len(dropped) || len(j.inserted)+len(j.deleted) >= t.tuning.editRows {
			return loadInProgressError{load}
		}
	}
	return nil
}
