package engine

import (
	"context"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Column is a column of a loaded relation. Name is empty if no header gave one,
// and Type if the column has held only nulls, or values of several types.
// Its fields are:
//
//	Name, Type string
type Column = apitypes.Column

// LoadOptions are the options of a batch load, as docs/loading.md describes them.
// Empty fields are detected or take their defaults.
type LoadOptions struct {
	Format    string   // "csv", "tsv", "json", "jsonl" or "prolog"
	Mode      string   // "append", "replace" or "delete"
	OnError   string   // "abort" or "skip"
	Header    *bool    // whether the first row names the columns
	Types     []string // one for each column of the file
	Delimiter string   // what separates cells
	Encoding  string   // that of the text, such as "utf-8"
	Decimal   string   // the decimal mark, "." or ","
}

// LoadResult is the outcome of a batch load.
type LoadResult struct {
	WriteResult
	Arity int
	// Duplicates counts the rows that were stored already or given twice, and Rejected those skipped as bad.
	Duplicates, Rejected int
	// Columns says how the file was read, in the order of the relation's arguments.
	Columns []Column
	// Warnings say what was assumed about the file, and why the first rejected rows were.
	Warnings []string
}

var loadModes = map[string]storage.Mode{
	"": storage.Append, "append": storage.Append, "replace": storage.Replace, "delete": storage.Delete,
}

// Load reads rows into a relation, all or nothing. An error from data stays in
// the chain of the one returned.
func (db *DB) Load(ctx context.Context, relation string, data io.Reader, options LoadOptions) (LoadResult, error) {
	result, err := db.load(ctx, relation, data, options)
	return result, asError(err)
}

func (db *DB) load(ctx context.Context, name string, data io.Reader, options LoadOptions) (LoadResult, error) {
	if err := checkRelationName(name); err != nil {
		return LoadResult{}, err
	}
	mode, ok := loadModes[options.Mode]
	if !ok {
		return LoadResult{}, fault.New(fault.BadRequest, "%.40q is not a mode; use append, replace or delete", options.Mode)
	}
	if !slices.Contains([]string{"", "abort", "skip"}, options.OnError) {
		return LoadResult{}, fault.New(fault.BadRequest, "on_error must be abort or skip, not %.40q", options.OnError)
	}
	reading := tabular.Options{
		Format: options.Format, Delimiter: options.Delimiter, Header: options.Header, Types: options.Types,
		Encoding: options.Encoding, Decimal: options.Decimal, SkipBadRows: options.OnError == "skip", Relation: name,
	}
	if err := reading.Check(); err != nil {
		return LoadResult{}, err
	}
	source, err := tabular.Spool(ctx, data, db.dir)
	if err != nil {
		return LoadResult{}, err
	}
	defer source.Close()

	// A load is read by the columns that the one before it stored. It takes its
	// turn only now, so that a slow upload holds up no other.
	unlock, err := db.loading.Lock(ctx, name)
	if err != nil {
		return LoadResult{}, err
	}
	defer unlock()
	if reading.Stored, err = db.storedColumns(term.Atom(name)); err != nil {
		return LoadResult{}, err
	}
	table, err := source.Read(reading)
	if err != nil {
		return LoadResult{}, err
	}
	plan := &loadPlan{name: term.Atom(name), mode: mode, stored: reading.Stored, columns: table.Columns, warnings: table.Warnings}
	if table.Columns == nil {
		if err := plan.assumeColumns(options.Types); err != nil {
			return LoadResult{}, err
		}
	}
	return db.storeTable(ctx, plan, table)
}

func (db *DB) storeTable(ctx context.Context, plan *loadPlan, table *tabular.Table) (LoadResult, error) {
	if err := plan.check(); err != nil {
		return LoadResult{}, err
	}
	if _, exists := plan.stored[len(plan.columns)]; !exists && plan.mode != storage.Delete {
		if db.library.Hides(plan.relation()) {
			plan.warnings = append(plan.warnings, fmt.Sprintf("%s hides the library predicate of that name from all programs and queries; "+
				"if they need that one, drop the relation and load it under another name", plan.relation()))
		}
		if creation := (storage.Write{Insert: []storage.Facts{{Relation: plan.relation()}}}); db.delaysQueries(creation) {
			db.editing.Lock()
			db.linkAhead(creation)
			db.editing.Unlock()
			defer db.settleRules()
		}
	}
	rows := table.Rows
	if plan.mode == storage.Replace || len(plan.stored) == 0 {
		rows = unlessAllRejected(table)
	}
	written, err := db.store.Load(ctx, storage.Load{Relation: plan.relation(), Mode: plan.mode, Columns: plan.columnsToStore(), Rows: rows})
	if err != nil {
		return LoadResult{}, err
	}
	result := LoadResult{
		WriteResult: toWriteResult(written), Arity: len(plan.columns), Columns: plan.columns,
		Duplicates: written.Duplicates, Rejected: table.Rejected, Warnings: plan.warnings,
	}
	for _, flaw := range table.Rejections {
		result.Warnings = append(result.Warnings, "rejected "+flaw.Error())
	}
	if more := table.Rejected - len(table.Rejections); more > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf("rejected %d more row(s)", more))
	}
	return result, nil
}

// unlessAllRejected keeps a misread file from emptying a relation, or creating it with the wrong columns.
func unlessAllRejected(table *tabular.Table) iter.Seq2[[]term.Term, error] {
	return func(yield func([]term.Term, error) bool) {
		accepted := false
		for row, err := range table.Rows {
			if accepted = true; !yield(row, err) {
				return
			}
		}
		if !accepted && table.Rejected > 0 {
			first := *fault.From(table.Rejections[0])
			first.Message += "; no row is sound, so nothing was loaded"
			yield(nil, &first)
		}
	}
}

// storedColumns returns the columns of each relation of that name, by arity.
func (db *DB) storedColumns(name term.Atom) (map[int][]Column, error) {
	snapshot, err := db.store.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	relations, err := snapshot.Relations()
	if err != nil {
		return nil, err
	}
	byArity := map[int][]Column{}
	for _, relation := range relations {
		if indicator := relation.Indicator(); indicator.Name == name {
			columns := make([]Column, indicator.Arity)
			copy(columns, relation.Columns())
			byArity[indicator.Arity] = columns
		}
	}
	return byArity, nil
}
