package engine

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/commit"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Transaction is a set of changes that make one revision, or none. Its goals read the state before
// it. Then relations are dropped, facts are deleted, and facts are inserted, in that order.
type Transaction struct {
	// Insert and Delete map a relation's name to rows. All rows under one name must have the same
	// length, which is the relation's arity.
	Insert, Delete map[string][][]any
	// IfRevision, if set, makes the transaction fail with a conflict unless the database is at that
	// revision.
	IfRevision *uint64
	// InsertSource has more facts to insert, in Prolog syntax. They must not contain variables.
	InsertSource string
	// Programs maps the name of a program to its new source, or to nil to remove it.
	Programs map[string]*string
	// DeleteWhere and InsertWhere give facts by rule.
	DeleteWhere, InsertWhere []FactsWhere
	// Drop lists the relations to remove, each as name/arity.
	Drop []string
	// Require, if not empty, is a goal that must be true, or the transaction fails with a conflict.
	// Bindings gives values to its variables.
	Require  string
	Bindings map[string]any
	// Datalog gives all the goals the meaning that Query.Datalog does.
	Datalog bool
	// DryRun returns what the transaction would return, and changes nothing.
	DryRun bool
	// Note is kept in the history.
	Note string
}

// FactsWhere stands for the instances of a fact for which a goal is true.
type FactsWhere struct {
	// Fact is source text, such as "grant(U, R, D)". In a delete it is a pattern, which matches the
	// stored facts, so Where may be empty.
	Fact string
	// Where is a goal that shares its variables with Fact.
	Where string
	// Bindings gives values to variables of either.
	Bindings map[string]any
}

// TransactionResult is the outcome of a Transaction.
type TransactionResult struct {
	WriteResult
	// Warnings describe what is legal but probably a mistake.
	Warnings []string
	// Repeated says that nothing was done, because this is the result of an earlier write with the
	// same idempotency key.
	Repeated bool
}

// WithIdempotencyKey returns a context that makes a write safe to repeat. While the history has a
// write with that key, the same write returns the first result again and changes nothing, and any
// other write fails with a conflict. A write that fails does not use up its key.
func WithIdempotencyKey(ctx context.Context, key string) context.Context {
	return change.WithIdempotencyKey(ctx, key)
}

// Transact applies a transaction atomically: either all of its changes are made, or none. An error
// in one of its programs has the program's name in Error.Program.
func (db *DB) Transact(ctx context.Context, tx Transaction) (TransactionResult, error) {
	converted, err := tx.convert(ctx)
	if err != nil {
		return TransactionResult{}, asError(err)
	}
	committed, err := db.committer.Commit(ctx, converted)
	if err != nil {
		failure := *fault.From(err)
		failure.Message = inProgram(failure.Program, failure.Message)
		return TransactionResult{}, &failure
	}
	result := TransactionResult{WriteResult: toWriteResult(committed.Result), Repeated: committed.Repeated}
	for _, warning := range committed.Warnings {
		result.Warnings = append(result.Warnings, inProgram(warning.Program, warning.Text))
	}
	return result, nil
}

func inProgram(name, message string) string {
	if name == "" {
		return message
	}
	return "program " + name + ": " + message
}

func (tx *Transaction) convert(ctx context.Context) (_ *commit.Transaction, err error) {
	converted := &commit.Transaction{Datalog: tx.Datalog, Note: tx.Note, DryRun: tx.DryRun}
	converted.Write, err = tx.toWrite(ctx)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(tx.Require) != "" {
		required, err := toGoals([]FactsWhere{{Where: tx.Require, Bindings: tx.Bindings}})
		if err != nil {
			return nil, err
		}
		converted.Require = &required[0]
	} else if tx.Require != "" || len(tx.Bindings) > 0 {
		return nil, fault.New(fault.BadRequest, "require has no goal; the bindings of a transaction are for that goal alone")
	}
	converted.DeleteWhere, err = toGoals(tx.DeleteWhere)
	if err != nil {
		return nil, err
	}
	converted.InsertWhere, err = toGoals(tx.InsertWhere)
	return converted, err
}

func (tx *Transaction) toWrite(ctx context.Context) (write storage.Write, err error) {
	write.IfRevision = tx.IfRevision
	for _, name := range slices.Sorted(maps.Keys(tx.Programs)) {
		program := storage.ProgramChange{Name: name, Delete: tx.Programs[name] == nil}
		if !program.Delete {
			program.Source = *tx.Programs[name]
		}
		write.Programs = append(write.Programs, program)
	}
	for _, text := range tx.Drop {
		relation, err := parseRelation(text)
		if err != nil {
			return write, err
		} else if !slices.Contains(write.Drop, relation) {
			write.Drop = append(write.Drop, relation)
		}
	}
	var converter facts.Converter
	write.Delete, err = converter.Convert("delete from", tx.Delete)
	if err != nil {
		return write, err
	}
	write.Insert, err = converter.Convert("insert into", tx.Insert)
	if err != nil || tx.InsertSource == "" {
		return write, err
	}
	parsed, err := facts.Parse(ctx, tx.InsertSource)
	write.Insert = append(write.Insert, parsed...)
	return write, err
}

// parseRelation reads name/arity. The name is taken as it is, so it needs no quotes.
func parseRelation(text string) (term.Indicator, error) {
	slash := strings.LastIndexByte(text, '/')
	arity, err := strconv.Atoi(text[slash+1:])
	if slash < 0 || err != nil {
		return term.Indicator{}, fault.New(fault.BadRequest, "a relation to drop is written as name/arity, such as grant/2, not %.80q", text)
	}
	name := text[:slash]
	if err := facts.CheckName(name); err != nil {
		return term.Indicator{}, err
	}
	if arity < 0 || arity > term.MaxArity {
		return term.Indicator{}, fault.New(fault.BadRequest, "%s cannot have %d columns", syntax.Brief(term.Atom(name)), arity)
	}
	return term.Indicator{Name: term.Atom(name), Arity: arity}, nil
}

func toGoals(rules []FactsWhere) (goals []commit.Goal, err error) {
	for _, rule := range rules {
		goal := commit.Goal{Fact: rule.Fact, Where: rule.Where, Bindings: map[string]term.Term{}}
		for name, value := range rule.Bindings {
			goal.Bindings[name], err = apitypes.Check(value)
			if err != nil {
				return nil, fault.New(fault.From(err).Code, "the binding of %s: %w", name, err)
			}
		}
		goals = append(goals, goal)
	}
	return goals, nil
}
