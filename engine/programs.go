package engine

import (
	"cmp"
	"context"

	"github.com/ddbd/ddbd/engine/internal/commit"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/storage"
)

// Program is a named source text of rules and facts.
type Program struct {
	Name, Source string
	// Revision is the revision at which the program last changed.
	Revision uint64
}

// ProgramResult is the outcome of storing or deleting a program.
type ProgramResult struct {
	Revision uint64
	// Warnings describe code that is legal but probably a mistake. One about this program starts
	// with its line number.
	Warnings []string
	// Repeated says that nothing was done, because this is the result of an earlier write with the
	// same idempotency key.
	Repeated bool
}

// PutProgram stores a program, replacing any program with the same name. If the source has an
// error, nothing changes.
func (db *DB) PutProgram(ctx context.Context, name, source string) (ProgramResult, error) {
	return db.changeProgram(ctx, storage.ProgramChange{Name: name, Source: source})
}

// DeleteProgram removes a program.
func (db *DB) DeleteProgram(ctx context.Context, name string) (ProgramResult, error) {
	return db.changeProgram(ctx, storage.ProgramChange{Name: name, Delete: true})
}

func (db *DB) changeProgram(ctx context.Context, program storage.ProgramChange) (ProgramResult, error) {
	committed, err := db.committer.Commit(ctx, &commit.Transaction{Write: storage.Write{Programs: []storage.ProgramChange{program}}})
	result := ProgramResult{Revision: committed.Revision, Repeated: committed.Repeated}
	for _, warning := range committed.Warnings {
		result.Warnings = append(result.Warnings, warning.Text)
	}
	return result, asError(err)
}

// Programs returns all stored programs, sorted by name.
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
	// Facts counts the predicate's stored facts. Clauses counts its facts and rules in Program.
	Facts, Clauses int
	// Program is the name of the program that defines the predicate, or "" if there is none.
	Program string
	// Columns describes the relation's columns, if they are declared or a Load recorded them.
	Columns []Column
	// Tabled says that the predicate's answers are memoised in tables.
	Tabled bool
	// Why is a phrase that says why the predicate is or is not tabled.
	Why string
}

// Predicates returns all predicates that are defined, declared or stored, sorted by name and arity.
func (db *DB) Predicates(ctx context.Context) ([]Predicate, error) {
	var predicates []Predicate
	err := db.view(func(snapshot *storage.Snapshot) error {
		rules, err := db.schema.At(snapshot)
		if err != nil {
			return err
		}
		for _, p := range rules.Unit.Predicates() {
			described := Predicate{
				Name: string(p.Name), Arity: p.Arity, Clauses: p.SourceClauseCount, Program: p.Program, Tabled: p.Tabled, Why: p.TablingReason,
			}
			relation, err := snapshot.Relation(p.Indicator)
			if err != nil {
				return err
			}
			if relation != nil {
				described.Facts = relation.Count()
				described.Columns = relation.Columns()
			}
			if declared := rules.Unit.Declarations().Relation(p.Indicator); declared != nil {
				described.Columns = facts.DeclaredColumns(declared)
			}
			predicates = append(predicates, described)
		}
		return ctx.Err()
	})
	return predicates, err
}
