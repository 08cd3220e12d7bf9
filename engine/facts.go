package engine

import (
	"context"
	"strconv"

	"github.com/ddbd/ddbd/storage"
)

// WriteResult is the outcome of a change to facts.
type WriteResult struct {
	// Revision is the database's revision after the write. It advances only if something changed.
	Revision uint64
	// Inserted and Deleted count the facts that were really added and removed. Inserting a stored
	// fact or deleting a missing fact does not count.
	Inserted, Deleted int
}

// Write is Transact without the warnings.
func (db *DB) Write(ctx context.Context, tx Transaction) (WriteResult, error) {
	result, err := db.Transact(ctx, tx)
	return result.WriteResult, err
}

// InsertFacts atomically inserts facts written in Prolog syntax. They must not contain variables.
func (db *DB) InsertFacts(ctx context.Context, source string) (WriteResult, error) {
	return db.Write(ctx, Transaction{InsertSource: source})
}

// DropRelation removes a relation and its facts.
func (db *DB) DropRelation(ctx context.Context, name string, arity int) (WriteResult, error) {
	return db.Write(ctx, Transaction{Drop: []string{name + "/" + strconv.Itoa(arity)}})
}

func toWriteResult(result storage.Result) WriteResult {
	return WriteResult{Revision: result.Revision, Inserted: result.Inserted, Deleted: result.Deleted}
}
