package storage

import (
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// claim is closed when a large load is done with a relation. Until then the writer
// keeps a journal of the relation's changes, for the load to catch up with.
type claim chan struct{}

// journal is the primary rows that have really changed under a claim. Versions
// of a relation share its memory, which is only ever appended to.
type journal struct {
	claim             claim
	inserted, deleted []value.Word
}

// claimedError turns a job away until a load is done with a relation.
type claimedError struct{ claim }

func (claimedError) Error() string { return "the relation is being loaded" }

// claim waits for any other on the relation. The journal is complete only from
// the next commit on.
func (s *Store) claim(ctx context.Context, relation term.Indicator) (c claim, release func(), err error) {
	c = make(claim)
	for {
		other, taken := s.claims.LoadOrStore(relation, c)
		if !taken {
			return c, func() {
				s.claims.Delete(relation)
				close(c)
			}, nil
		}
		select {
		case <-other.(claim):
		case <-ctx.Done():
			return nil, nil, fault.From(ctx.Err())
		}
	}
}

// claimOn returns nil if there is none.
func (s *Store) claimOn(relation term.Indicator) claim {
	stored, _ := s.claims.Load(relation)
	c, _ := stored.(claim)
	return c
}

// journalUnder accepts a relation that does not exist.
func (d *descriptor) journalUnder(c claim) journal {
	if d == nil || d.journal.claim != c {
		return journal{claim: c}
	}
	return d.journal
}

func (t *txn) noteInJournal(d *descriptor, changed []value.Word, inserted bool) {
	switch d.journal = d.journalUnder(t.store.claimOn(d.indicator)); {
	case d.journal.claim == nil:
	case inserted:
		d.journal.inserted = append(d.journal.inserted, changed...)
	default:
		d.journal.deleted = append(d.journal.deleted, changed...)
	}
}

// admit returns a claimedError for what a load could not catch up with in one
// commit: a drop, or an edit once the journal is full.
func (t *txn) admit(dropped []term.Indicator, edited ...term.Indicator) error {
	for i, relation := range slices.Concat(dropped, edited) {
		c := t.store.claimOn(relation)
		if c == nil {
			continue
		}
		// A row has a word for each tree.
		if j := t.relation(relation).journalUnder(c); i < len(dropped) || len(j.inserted)+len(j.deleted) >= t.tuning.editRows {
			return claimedError{c}
		}
	}
	return nil
}
