package engine

import (
	"context"

	"github.com/ddbd/ddbd/storage"
)

// ForceTermMachine makes every clause run on the term machine. Call it right after Open.
func (db *DB) ForceTermMachine() {
	db.evaluator.MachineOnly = true
	db.KeepWrittenOrder()
}

// KeepWrittenOrder turns the planner off: goals run as early in the written order as their inputs
// allow, and every predicate is evaluated by tables.
func (db *DB) KeepWrittenOrder() { db.evaluator.Planner.KeepOrder = true }

// PlanEagerly makes the planner treat small data as it would large: it takes every rewrite that is
// safe, changes to whole relations in mid-query, and spreads each batch over so many goroutines.
func (db *DB) PlanEagerly(processors int) {
	db.evaluator.Planner.Eager = true
	db.evaluator.Planner.Processors = processors
}

// KernelTables returns how many tables the join kernel has evaluated.
func (db *DB) KernelTables() int64 { return db.evaluator.Counters.KernelTables.Load() }

// UseProcessors fixes how many goroutines compute a large whole relation.
func (db *DB) UseProcessors(processors int) { db.evaluator.Planner.Processors = processors }

// CheckWork returns the steps that checks of declarations have taken, and how many constraints have
// been checked in whole.
func (db *DB) CheckWork() (steps, wholeChecks int64) {
	return db.evaluator.Counters.CheckSteps.Load(), db.evaluator.Counters.WholeChecks.Load()
}

// IsLinked reports whether the latest programs have been linked.
func (db *DB) IsLinked() (linked bool) {
	_ = db.view(func(snapshot *storage.Snapshot) error {
		linked = db.schema.Linked(snapshot) != nil
		return nil
	})
	return linked
}

// StoreUnchecked stores a program as an earlier release may have, whether or not it links.
func (db *DB) StoreUnchecked(ctx context.Context, name, source string) error {
	_, err := db.store.Apply(ctx, storage.Write{Programs: []storage.ProgramChange{{Name: name, Source: source}}})
	return err
}
