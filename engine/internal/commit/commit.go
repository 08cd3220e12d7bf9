// Package commit is the one way in for writes. It evaluates a transaction's goals, checks its
// programs and its facts, and has storage apply it and log what it changed.
//
// Writes are serialisable by two-phase locking. A write locks the names of the predicates that it
// changes and of those that its goals can reach, so it waits only for writes that it could affect
// or be affected by. Queries take no lock.
package commit

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/storage"
)

// Committer carries out the writes of one database. Once its exported fields are set, it is safe
// for concurrent use.
type Committer struct {
	Store     *storage.Store
	Schema    *schema.Registry
	Evaluator *session.Evaluator
	// KeepsHistory says whether the Store remembers idempotency keys.
	KeepsHistory bool

	locks lockTable
	keys  keylock.Locks[string] // by idempotency key
}

// Transaction is one revision, or nothing.
type Transaction struct {
	// Write has the changes that are given outright. The Committer sets its Constants and its Origin.
	Write storage.Write
	// Require, DeleteWhere and InsertWhere read the state before the transaction. Require may be nil.
	Require                  *Goal
	DeleteWhere, InsertWhere []Goal
	// Datalog says that the goals are Datalog.
	Datalog bool
	Note    string
	// DryRun says that nothing is to be changed.
	DryRun bool
}

// Result is the outcome of a write.
type Result struct {
	storage.Result
	Warnings []schema.Warning
	// Repeated says that an earlier write had the idempotency key, and that this is its Result.
	Repeated bool
}

func checkNote(note string) error {
	const maxBytes = 4096
	if len(note) > maxBytes {
		return fault.New(fault.TooLarge, "the note has %d bytes, and may have at most %d", len(note), maxBytes)
	}
	return nil
}

// Commit carries out a transaction. The error is nil or a *fault.Error.
func (c *Committer) Commit(ctx context.Context, tx *Transaction) (result Result, err error) {
	if err := checkNote(tx.Note); err != nil {
		return result, err
	}
	request, err := c.Begin(ctx, tx.digest)
	if err != nil {
		return result, fault.From(err)
	}
	defer request.End()
	result.Result, result.Repeated, err = request.Repeat(&result.Warnings)
	if err == nil && !result.Repeated {
		result, err = request.commit(ctx, tx)
	}
	if err != nil {
		return Result{}, fault.From(err)
	}
	return result, nil
}

// errNeedsLocks ends an attempt that has found out that it needs locks which it does not hold.
var errNeedsLocks = errors.New("the write needs more locks")

// attempt is one preparation of a transaction, on one revision.
type attempt struct {
	*Request
	tx            *Transaction
	before        *session.View
	schemaVersion uint64 // of before
	write         storage.Write
	programs      *schema.Change // nil unless the write stores or removes programs
	warnings      []schema.Warning
	// declaring has the rules before the write if they have declarations, unless linkFailure says why
	// they do not link.
	declaring   *compile.Unit
	linkFailure error
}

func (r *Request) commit(ctx context.Context, tx *Transaction) (Result, error) {
	r.wanted.addWrites(tx.Write)
	var prepared *attempt
	err := r.underLocks(ctx, func(view *session.View) error {
		next := &attempt{Request: r, tx: tx, before: view, write: tx.Write, schemaVersion: view.Snapshot.SchemaVersion()}
		if prepared != nil && prepared.schemaVersion == next.schemaVersion {
			next.programs = prepared.programs // checking them again would give the same, and may be slow
		}
		prepared = next
		return prepared.prepare(ctx)
	})
	if err != nil {
		return Result{}, err
	}
	result := Result{Warnings: prepared.warnings}
	if warning := r.keyWarning(); warning != "" {
		result.Warnings = append(result.Warnings, schema.Warning{Text: warning})
	}
	write := prepared.write
	write.Origin, err = r.origin(tx.Note, result.Warnings)
	switch {
	case err != nil:
	case tx.DryRun:
		result.Result, err = r.committer.Store.Rehearse(ctx, write)
	default:
		result.Result, err = r.committer.Schema.Apply(ctx, write, prepared.programs)
	}
	return result, err
}

// underLocks takes the wanted locks, and calls prepare on the revision that is then the latest. If
// prepare finds that it needs more, it is called again with them. The Request keeps the locks.
func (r *Request) underLocks(ctx context.Context, prepare func(*session.View) error) error {
	for {
		if err := r.lock(ctx); err != nil {
			return err
		}
		err := r.committer.Evaluator.Read(ctx, nil, time.Time{}, prepare)
		if !errors.Is(err, errNeedsLocks) {
			return err
		}
	}
}

// prepare completes a.write, or returns the reason to refuse it.
func (a *attempt) prepare(ctx context.Context) error {
	snapshot := a.before.Snapshot
	// Storage checks this too, but a conflict should not wait for goals, or hide behind their errors.
	if err := change.CheckRevision(a.write.IfRevision, snapshot.Revision()); err != nil {
		return err
	}
	goals, err := a.compileGoals(ctx)
	if err != nil {
		return err
	}
	if err := a.checkPrograms(ctx, goals); err != nil {
		return err
	}
	if err := a.findDeclarations(); err != nil {
		return err
	}
	if err := a.requireLocks(); err != nil {
		return err
	}
	if err := a.runGoals(ctx, goals); err != nil {
		return err
	}
	if err := a.checkDeclarations(ctx); err != nil {
		return err
	}
	a.warnings = append(a.warnings, a.committer.Schema.Orphans(snapshot, a.write)...)
	return a.warnAboutFacts()
}

func (a *attempt) checkPrograms(ctx context.Context, goals []*goalRun) (err error) {
	if len(a.write.Programs) == 0 {
		return nil
	}
	// The programs may call the relations that the goals have yet to fill.
	planned := a.write
	for _, g := range goals {
		if g.field == insertField {
			planned.Insert = append(slices.Clip(planned.Insert), storage.Facts{Relation: g.relation})
		}
	}
	if a.programs == nil {
		a.programs, err = a.committer.Schema.Check(ctx, a.before.Snapshot, planned)
		if err != nil {
			return err
		}
	}
	for _, name := range slices.Concat(a.programs.Replaced, a.programs.Defined) {
		a.wanted.add(writing, name.Name)
	}
	a.write.Constants = a.programs.Constants
	a.warnings = append(a.warnings, a.programs.Warnings...)
	return nil
}
