package engine

import (
	"context"

	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Transaction is a set of changes to facts. Insert and Delete map a relation's name to rows, and
// deletions are applied first. All rows under one name must have the same length, which is the
// relation's arity.
type Transaction struct {
	Insert, Delete map[string][][]any
	// IfRevision, if set, makes the transaction fail with a conflict unless the database is at that
	// revision.
	IfRevision *uint64
}

// WriteResult is the outcome of a change to facts.
type WriteResult struct {
	// Revision is the database's revision after the write. It advances only if something changed.
	Revision uint64
	// Inserted and Deleted count the facts that were really added and removed. Inserting a stored
	// fact or deleting a missing fact does not count.
	Inserted, Deleted int
}

// Write applies a transaction atomically: either all of its changes are made, or none.
func (db *DB) Write(ctx context.Context, tx Transaction) (WriteResult, error) {
	write := storage.Write{IfRevision: tx.IfRevision}
	var converter facts.Converter
	var err error
	write.Delete, err = converter.Convert("delete from", tx.Delete)
	if err != nil {
		return WriteResult{}, asError(err)
	}
	write.Insert, err = converter.Convert("insert into", tx.Insert)
	if err != nil {
		return WriteResult{}, asError(err)
	}
	return db.applyFacts(ctx, write)
}

// InsertFacts atomically inserts facts written in Prolog syntax. They must not contain variables.
func (db *DB) InsertFacts(ctx context.Context, source string) (WriteResult, error) {
	inserted, err := facts.Parse(ctx, source)
	if err != nil {
		return WriteResult{}, asError(err)
	}
	return db.applyFacts(ctx, storage.Write{Insert: inserted})
}

// DropRelation removes a relation and its facts.
func (db *DB) DropRelation(ctx context.Context, name string, arity int) (WriteResult, error) {
	if err := facts.CheckName(name); err != nil {
		return WriteResult{}, err
	}
	if arity < 0 || arity > term.MaxArity {
		return WriteResult{}, fault.New(fault.BadRequest, "%s cannot have %d columns", syntax.Brief(term.Atom(name)), arity)
	}
	return db.applyFacts(ctx, storage.Write{Drop: []term.Indicator{{Name: term.Atom(name), Arity: arity}}})
}

func (db *DB) applyFacts(ctx context.Context, write storage.Write) (WriteResult, error) {
	result, err := db.schema.Apply(ctx, write)
	if err != nil {
		return WriteResult{}, fault.From(err)
	}
	return toWriteResult(result), nil
}

func toWriteResult(result storage.Result) WriteResult {
	return WriteResult{Revision: result.Revision, Inserted: result.Inserted, Deleted: result.Deleted}
}
