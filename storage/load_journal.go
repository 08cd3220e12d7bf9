package storage

import (
	"slices"

	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// A large load holds its relation's lock in Store.loadLocks while it builds the new
// version of the relation. Other writes to the relation go on meanwhile. The writer
// records them in a journal, and the load applies the journal in its last commit.

// journal lists the facts that other writes have inserted into or deleted from a
// relation during one large load. They are held as primary rows, the form in which the
// relation's first tree stores them. It omits writes that had no effect. Successive
// descriptors of the relation share the slices, which is safe because they are only
// appended to.
type journal struct {
	load              keylock.Hold // identifies the load
	inserted, deleted []value.Word
}

// loadInProgressError tells submit to run a job again once a load has ended.
type loadInProgressError struct{ load keylock.Hold }

func (loadInProgressError) Error() string { return "the relation is being loaded" }

// journalFor returns the relation's journal for the given load, which is empty if
// nothing has been written during that load. The receiver may be nil, for a relation
// that does not exist.
func (d *descriptor) journalFor(load keylock.Hold) journal {
	if d == nil || d.journal.load != load {
		return journal{load: load}
	}
	return d.journal
}

// appendToJournal records changed primary rows if a large load of the relation is
// running. It also discards the journal of a load that has ended.
func (t *writeTxn) appendToJournal(desc *descriptor, changed []value.Word, inserted bool) {
	load := t.store.loadLocks.Holder(desc.indicator)
	desc.journal = desc.journalFor(load)
	if load == nil {
		return
	}
	if inserted {
		desc.journal.inserted = append(desc.journal.inserted, changed...)
	} else {
		desc.journal.deleted = append(desc.journal.deleted, changed...)
	}
}

// checkBlockedByLoad returns a loadInProgressError if a write must wait for a large
// load, because the load could not apply it in its last commit. That holds for dropping
// the load's relation, and for editing it once the journal is full.
func (t *writeTxn) checkBlockedByLoad(dropped []term.Indicator, edited ...term.Indicator) error {
	for i, relation := range slices.Concat(dropped, edited) {
		load := t.store.loadLocks.Holder(relation)
		if load == nil {
			continue
		}
		// A primary row has one word for each tree, so the journal's length in words is
		// also the number of tree rows that the load will have to edit.
		changes := t.relation(relation).journalFor(load)
		journalIsFull := len(changes.inserted)+len(changes.deleted) >= t.tuning.maxEditWords
		isDrop := i < len(dropped)
		if isDrop || journalIsFull {
			return loadInProgressError{load}
		}
	}
	return nil
}
