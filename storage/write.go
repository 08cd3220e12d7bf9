package storage

import (
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Write is one transaction. It is plain data, and its effect depends only on
// itself and the store's contents. Its parts apply in the order of the fields.
type Write struct {
	// IfRevision, if set, makes the write a fault.Conflict at any other revision.
	IfRevision *uint64
	// Programs are put or deleted.
	Programs []ProgramChange
	// Constants are ground terms to add to the dictionary. They do not advance the revision.
	Constants []term.Term
	// Drop removes whole relations. A missing one is a fault.NotFound.
	Drop []term.Indicator
	// Delete removes facts. Insert adds facts, and creates their relation even if
	// it has no rows. A stored fact that is in both stays, and counts as a duplicate.
	Delete, Insert []Facts
}

// ProgramChange puts a program or deletes it. Deleting a missing one is a fault.NotFound.
type ProgramChange struct {
	Name, Source string
	Delete       bool
}

// Facts are rows of ground terms, each as long as the relation's arity.
type Facts struct {
	Relation term.Indicator
	Rows     [][]term.Term
}

// Result says what a write did.
type Result struct {
	// Revision is the store's after the write. It advances only if something changed.
	Revision uint64
	// Inserted and Deleted count real changes. Duplicates counts the rows to
	// insert that were there already or were given twice.
	Inserted, Deleted, Duplicates int
}

// Apply makes the write atomically, and returns when it is on disk. Concurrent
// writes share a commit, but succeed or fail each on its own.
func (s *Store) Apply(ctx context.Context, w Write) (Result, error) {
	if err := w.validate(); err != nil {
		return Result{}, err
	}
	if err := s.enter(); err != nil {
		return Result{}, err
	}
	defer s.users.Done()
	var result Result
	var dropped []uint64
	err := s.submit(ctx, func(t *txn) (err error) {
		result, dropped, err = t.apply(&w)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	if len(dropped) > 0 {
		s.fell(dropped...)
	}
	return result, nil
}

func (w *Write) validate() error {
	if !allGround(w.Constants) {
		return fault.New(fault.BadData, "a constant must be ground, and one has a variable")
	}
	for _, facts := range slices.Concat(w.Delete, w.Insert) {
		if err := validateRelation(facts.Relation); err != nil {
			return err
		}
		for i, row := range facts.Rows {
			if err := validateRow(facts.Relation, row, i+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func validateRelation(relation term.Indicator) error {
	if relation.Arity < 0 || relation.Arity > maxArity {
		return fault.New(fault.BadData, "cannot store %s: a relation has from 0 to %d columns", relation, maxArity)
	}
	return nil
}

func validateRow(relation term.Indicator, row []term.Term, number int) error {
	if len(row) != relation.Arity {
		return fault.New(fault.BadData, "row %d of %s has %d values instead of %d", number, relation, len(row), relation.Arity)
	}
	if !allGround(row) {
		return fault.New(fault.BadData, "row %d of %s has a variable, and only ground facts can be stored", number, relation)
	}
	return nil
}

func allGround(terms []term.Term) bool {
	for _, t := range terms {
		switch t.(type) {
		case nil, *term.Var:
			return false
		case *term.Compound:
			if !term.Ground(t) {
				return false
			}
		}
	}
	return true
}

// edit is what a Write does to the rows of one relation.
type edit struct {
	relation         term.Indicator
	create           bool
	deletes, inserts []value.Word // primary rows
}

// apply also returns the forests of the dropped relations.
func (t *txn) apply(w *Write) (result Result, dropped []uint64, err error) {
	var edited []term.Indicator
	for _, facts := range slices.Concat(w.Delete, w.Insert) {
		edited = append(edited, facts.Relation)
	}
	if err := t.admit(w.Drop, edited...); err != nil {
		return result, nil, err
	}
	if w.IfRevision != nil && *w.IfRevision != t.revision {
		return result, nil, fault.New(fault.Conflict, "the database is at revision %d, not %d; read it again and retry", t.revision, *w.IfRevision)
	}
	for _, change := range w.Programs {
		if err := t.changeProgram(change); err != nil {
			return result, nil, err
		}
	}
	if _, err := t.encode(w.Constants, true); err != nil {
		return result, nil, err
	}
	for _, relation := range w.Drop {
		forest, err := t.dropRelation(relation, &result)
		if err != nil {
			return result, nil, err
		}
		dropped = append(dropped, forest)
	}
	edits, err := t.collectEdits(w)
	if err != nil {
		return result, nil, err
	}
	for _, e := range edits {
		if err := t.applyEdit(*e, &result); err != nil {
			return result, nil, err
		}
	}
	result.Revision = t.advance()
	return result, dropped, nil
}

// collectEdits encodes the facts of a Write and groups them by relation.
func (t *txn) collectEdits(w *Write) ([]*edit, error) {
	var edits []*edit
	byRelation := map[term.Indicator]*edit{}
	for i, facts := range slices.Concat(w.Delete, w.Insert) {
		insert := i >= len(w.Delete)
		words, err := t.encode(slices.Concat(facts.Rows...), insert)
		if err != nil {
			return nil, err
		}
		e := byRelation[facts.Relation]
		if e == nil {
			e = &edit{relation: facts.Relation}
			byRelation[facts.Relation], edits = e, append(edits, e)
		}
		l := layout{arity: facts.Relation.Arity}
		if insert {
			e.create, e.inserts = true, l.appendKnown(e.inserts, words, len(facts.Rows))
		} else {
			e.deletes = l.appendKnown(e.deletes, words, len(facts.Rows))
		}
	}
	return edits, nil
}
