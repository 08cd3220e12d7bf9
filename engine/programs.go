package engine

import (
	"cmp"
	"context"

	"github.com/ddbd/ddbd/storage"
)

// Program is a named source text.
type Program struct {
	Name, Source string
	// Revision is the one that last changed it.
	Revision uint64
}

// ProgramResult is the outcome of storing or deleting a program.
type ProgramResult struct {
	Revision uint64
	// Warnings point at what is legal but probably not meant. Each starts with its line.
	Warnings []string
}

// PutProgram stores a program in place of the one with that name. A program with
// an error changes nothing.
func (db *DB) PutProgram(ctx context.Context, name, source string) (ProgramResult, error) {
	revision, warnings, err := db.schema.PutProgram(ctx, name, source)
	return ProgramResult{Revision: revision, Warnings: warnings}, asError(err)
}

// DeleteProgram removes a program.
func (db *DB) DeleteProgram(ctx context.Context, name string) (ProgramResult, error) {
	result, err := db.schema.Apply(ctx, storage.Write{Programs: []storage.ProgramChange{{Name: name, Delete: true}}})
	return ProgramResult{Revision: result.Revision}, asError(err)
}

// Programs lists the programs by name.
func (db *DB) Programs(ctx context.Context) ([]Program, error) {
	var programs []Program
	err := db.view(func(snapshot *storage.Snapshot) error {
		stored, err := snapshot.Programs()
		for _, p := range stored {
			programs = append(programs, Program(p))
		}
		return cmp.Or(err, ctx.Err())
	})
	return programs, err
}

// Predicate describes a predicate that a program defines or declares, or that has stored facts.
type Predicate struct {
	Name  string
	Arity int
	// Facts counts the stored facts, and Clauses the facts and rules in Program.
	Facts, Clauses int
	// Program names the one that defines it, if any.
	Program string
	// Columns are those that a load gave it.
	Columns []Column
	Tabled  bool
	// Why says in a phrase why it is tabled or is not.
	Why string
}

// Predicates lists the predicates by name and arity.
func (db *DB) Predicates(ctx context.Context) ([]Predicate, error) {
	var predicates []Predicate
	err := db.view(func(snapshot *storage.Snapshot) error {
		rules, err := db.schema.At(snapshot)
		if err != nil {
			return err
		}
		for _, p := range rules.Unit.Predicates() {
			described := Predicate{
				Name: string(p.Name), Arity: p.Arity, Clauses: p.Written, Program: p.Program, Tabled: p.Tabled, Why: p.Why,
			}
			relation, err := snapshot.Relation(p.Indicator)
			if err != nil {
				return err
			}
			if relation != nil {
				described.Facts = relation.Count()
				described.Columns = relation.Columns()
			}
			predicates = append(predicates, described)
		}
		return ctx.Err()
	})
	return predicates, err
}
