package engine

import (
	"context"

	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Transaction is a set of changes to facts, by relation name. Deletes apply
// first. The rows of one name all have the same length, which is the arity.
type Transaction struct {
	Insert, Delete map[string][][]any
	// IfRevision, if set, makes the transaction a conflict at any other revision.
	IfRevision *uint64
}

// WriteResult is the outcome of a change to facts.
type WriteResult struct {
	// Revision is the one after the write. It advances only if something changed.
	Revision uint64
	// Inserted and Deleted count real changes only.
	Inserted, Deleted int
}

// Write applies a transaction, or changes nothing.
func (db *DB) Write(ctx context.Context, tx Transaction) (WriteResult, error) {
	write := storage.Write{IfRevision: tx.IfRevision}
	var converter facts.Converter
	var err error
	if write.Delete, err = converter.Convert("delete from", tx.Delete); err != nil {
		return WriteResult{}, asError(err)
	}
	if write.Insert, err = converter.Convert("insert into", tx.Insert); err != nil {
		return WriteResult{}, asError(err)
	}
	return db.applyFacts(ctx, write)
}

// InsertFacts inserts ground facts written in Prolog syntax, all or none.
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
