package storage

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Write is one transaction. Its effect depends only on its fields and on the store's
// contents. Its parts apply in the order of the fields.
type Write struct {
	// IfRevision, if set, makes the write fail with fault.Conflict unless the store is
	// at that revision.
	IfRevision *uint64
	// Programs are put or deleted.
	Programs []ProgramChange
	// Constants are ground terms to add to the dictionary. They do not advance the revision.
	Constants []term.Term
	// Drop removes whole relations. Dropping a missing relation fails with
	// fault.NotFound.
	Drop []term.Indicator
	// Delete removes facts. Insert adds facts, and creates their relation even if no
	// rows are given. A stored fact that is in both lists stays, and counts as a
	// duplicate.
	Delete, Insert []Facts
	// Origin goes into the history.
	Origin change.Origin
}

// ProgramChange puts a program or deletes it. Deleting a missing program fails with
// fault.NotFound.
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
	// Revision is the store's revision after the write. It advances only if something
	// changed.
	Revision uint64
	// Inserted and Deleted count real changes. Duplicates counts the rows to
	// insert that were there already or were given twice.
	Inserted, Deleted, Duplicates int
}

// Rehearse returns what Apply would return, and changes nothing.
func (s *Store) Rehearse(ctx context.Context, write Write) (result Result, err error) {
	if err := write.validate(); err != nil {
		return Result{}, err
	}
	if err := s.addUser(); err != nil {
		return Result{}, err
	}
	defer s.users.Done()
	err = s.submit(ctx, func(txn *writeTxn) (err error) {
		result, _, err = txn.apply(&write)
		return cmp.Or(err, errRehearsed)
	})
	if !errors.Is(err, errRehearsed) {
		return Result{}, err
	}
	return result, nil
}

// errRehearsed makes the writer roll a job back.
var errRehearsed = errors.New("the write was only rehearsed")

// Apply makes the write atomically, and returns when it is on disk. Concurrent writes
// share a commit, but each succeeds or fails on its own.
func (s *Store) Apply(ctx context.Context, write Write) (Result, error) {
	if err := write.validate(); err != nil {
		return Result{}, err
	}
	if err := s.addUser(); err != nil {
		return Result{}, err
	}
	defer s.users.Done()
	var result Result
	var dropped []uint64
	err := s.submit(ctx, func(txn *writeTxn) (err error) {
		result, dropped, err = txn.apply(&write)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	if len(dropped) > 0 {
		s.freeBuckets(dropped...)
	}
	s.trimToSize()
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

// validateRow checks that a row is ground and has the relation's arity. number is the
// row's position for the error message, counted from 1.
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

// relationEdit is what a Write does to the rows of one relation.
type relationEdit struct {
	relation         term.Indicator
	create           bool         // whether to create the relation if it is missing
	deletes, inserts []value.Word // primary rows
}

// apply makes a Write within the transaction. dropped has the bucket ids of the dropped
// relations, which the caller should free after the commit.
func (t *writeTxn) apply(write *Write) (result Result, dropped []uint64, err error) {
	var edited []term.Indicator
	for _, facts := range slices.Concat(write.Delete, write.Insert) {
		edited = append(edited, facts.Relation)
	}
	if err := t.checkBlockedByLoad(write.Drop, edited...); err != nil {
		return result, nil, err
	}
	if err := change.CheckRevision(write.IfRevision, t.revision); err != nil {
		return result, nil, err
	}
	for _, program := range write.Programs {
		if err := t.changeProgram(program); err != nil {
			return result, nil, err
		}
	}
	if _, err := t.encode(write.Constants, true); err != nil {
		return result, nil, err
	}
	for _, relation := range write.Drop {
		bucketIDs, err := t.dropRelation(relation, &result)
		if err != nil {
			return result, nil, err
		}
		dropped = append(dropped, bucketIDs...)
	}
	edits, err := t.collectEdits(write)
	if err != nil {
		return result, nil, err
	}
	for _, e := range edits {
		if err := t.applyEdit(*e, &result); err != nil {
			return result, nil, err
		}
	}
	err = t.finishJob(write.Origin, &result)
	return result, dropped, err
}

// collectEdits encodes the facts of a Write and groups them by relation.
func (t *writeTxn) collectEdits(write *Write) ([]*relationEdit, error) {
	var edits []*relationEdit
	byRelation := map[term.Indicator]*relationEdit{}
	for i, facts := range slices.Concat(write.Delete, write.Insert) {
		insert := i >= len(write.Delete)
		words, err := t.encode(slices.Concat(facts.Rows...), insert)
		if err != nil {
			return nil, err
		}
		edit := byRelation[facts.Relation]
		if edit == nil {
			edit = &relationEdit{relation: facts.Relation}
			byRelation[facts.Relation] = edit
			edits = append(edits, edit)
		}
		layout := relationLayout{arity: facts.Relation.Arity}
		if insert {
			edit.create = true
			edit.inserts = layout.appendPrimaryRows(edit.inserts, words, len(facts.Rows))
		} else {
			edit.deletes = layout.appendPrimaryRows(edit.deletes, words, len(facts.Rows))
		}
	}
	return edits, nil
}
