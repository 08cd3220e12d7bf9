// Package loader runs a batch load: it copies the data to a temporary file, parses that with
// package tabular, and stores the rows. The relation's declared or recorded columns guide the
// parsing.
package loader

import (
	"context"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/commit"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/loadoption"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Loader runs the batch loads of one database. It is safe for concurrent use.
type Loader struct {
	Store     *storage.Store
	Schema    *schema.Registry
	Committer *commit.Committer
	// Dir is the folder for temporary files.
	Dir string

	locks keylock.Locks[string] // by relation name
}

// Options has the fields of engine.LoadOptions, which converts to it.
type Options = loadoption.Options

// Result is the outcome of a load. The history keeps it as JSON if the load has an idempotency key.
type Result struct {
	Written storage.Result `json:"-"`
	// Repeated says that this is the Result of an earlier load with the same idempotency key.
	Repeated bool `json:"-"`
	// Rejected counts the rows that were skipped as bad.
	Rejected int
	Columns  []apitypes.Column
	Warnings []string
}

var loadModes = map[string]storage.Mode{
	"": storage.Append, "append": storage.Append, "replace": storage.Replace, "delete": storage.Delete,
}

// Load reads data into the named relation, all or nothing.
func (l *Loader) Load(ctx context.Context, name string, data io.Reader, options Options) (Result, error) {
	if err := facts.CheckName(name); err != nil {
		return Result{}, err
	}
	mode, ok := loadModes[options.Mode]
	if !ok {
		return Result{}, fault.New(fault.BadRequest, "%.40q is not a mode; use append, replace or delete", options.Mode)
	}
	if !slices.Contains([]string{"", "abort", "skip"}, options.OnError) {
		return Result{}, fault.New(fault.BadRequest, "on_error must be abort or skip, not %.40q", options.OnError)
	}
	reading := tabular.Options{
		Format: options.Format, Delimiter: options.Delimiter, Header: options.Header, Types: options.Types,
		Encoding: options.Encoding, Decimal: options.Decimal, SkipBadRows: options.OnError == "skip", Relation: name,
		Null: options.Null, Timezone: options.Timezone, Columns: options.Columns, Path: options.Path,
		NumberRows: options.NumberRows, Replaces: mode == storage.Replace,
	}
	if err := reading.Check(); err != nil {
		return Result{}, err
	}
	source, err := tabular.Spool(ctx, data, l.Dir)
	if err != nil {
		return Result{}, err
	}
	defer source.Close()
	request, err := l.Committer.Begin(ctx, func(w io.Writer) error {
		fmt.Fprintf(w, "load %q %q\n", name, options.Query())
		return source.Describe(w)
	})
	if err != nil {
		return Result{}, err
	}
	defer request.End()
	var earlier Result
	earlier.Written, earlier.Repeated, err = request.Repeat(&earlier)
	if earlier.Repeated || err != nil {
		return earlier, err
	}

	// Parsing a file depends on the columns that the previous load recorded, so loads of one name
	// take turns. The lock is taken only now, so that a slow upload holds up no other load.
	unlock, err := l.locks.Lock(ctx, name)
	if err != nil {
		return Result{}, err
	}
	defer unlock()
	if err := l.describeTarget(ctx, term.Atom(name), &reading); err != nil {
		return Result{}, err
	}
	table, err := source.Read(reading)
	if err != nil {
		return Result{}, err
	}
	plan := &loadPlan{name: term.Atom(name), mode: mode, stored: reading.Stored, declared: reading.Declared}
	plan.columns, plan.warnings = table.Columns, table.Warnings
	if table.Columns == nil {
		if err := plan.assumeColumns(reading.GivenColumns()); err != nil {
			return Result{}, err
		}
	}
	return l.storeTable(ctx, request, plan, table, options.Note)
}

func (l *Loader) storeTable(ctx context.Context, request *commit.Request, plan *loadPlan, table *tabular.Table, note string) (Result, error) {
	if err := plan.check(); err != nil {
		return Result{}, err
	}
	declared := plan.declared[len(plan.columns)]
	if declared != nil {
		plan.columns = plan.stored[len(plan.columns)]
	}
	if _, exists := plan.stored[len(plan.columns)]; !exists && plan.mode != storage.Delete {
		if l.Schema.HidesLibrary(plan.relation()) {
			plan.warnings = append(plan.warnings, fmt.Sprintf("%s hides the library predicate of that name from all programs and queries; "+
				"if they need that one, drop the relation and load it under another name", plan.relation()))
		}
	}
	rows := table.Rows
	if plan.mode == storage.Replace || len(plan.stored) == 0 {
		rows = unlessAllRejected(table)
	}
	var result Result
	load := storage.Load{Relation: plan.relation(), Mode: plan.mode, Columns: plan.columnsToStore(), Rows: rows}
	written, err := request.Load(ctx, commit.Load{Load: load, Fits: declared}, note, func(warnings []string) any {
		result = Result{Columns: plan.columns, Rejected: table.Rejected, Warnings: slices.Concat(plan.warnings, warnings, rowWarnings(table))}
		return result
	})
	if err != nil {
		return Result{}, err
	}
	result.Written = written
	return result, nil
}

// rowWarnings returns the warnings of a table whose rows have all been read.
func rowWarnings(table *tabular.Table) []string {
	warnings := table.RowWarnings()
	for _, rejection := range table.Rejections {
		warnings = append(warnings, "rejected "+rejection.Error())
	}
	if more := table.Rejected - len(table.Rejections); more > 0 {
		warnings = append(warnings, fmt.Sprintf("rejected %d more row(s)", more))
	}
	return warnings
}

// unlessAllRejected returns the rows of a table, and ends them with an error if every row
// was rejected. A misread file then neither empties a relation nor creates one with the wrong columns.
func unlessAllRejected(table *tabular.Table) iter.Seq2[[]term.Term, error] {
	return func(yield func([]term.Term, error) bool) {
		accepted := false
		for row, err := range table.Rows {
			accepted = true
			if !yield(row, err) {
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

// describeTarget tells the reader the columns of the relations of a name: those that are declared
// or, if there are none, those that earlier loads recorded.
func (l *Loader) describeTarget(ctx context.Context, name term.Atom, reading *tabular.Options) error {
	declared, err := l.Committer.DeclaredRelations(ctx, name)
	if err != nil {
		return err
	}
	if declared == nil {
		reading.Stored, err = l.storedColumns(name)
		return err
	}
	reading.Stored, reading.Declared = map[int][]apitypes.Column{}, map[int]*column.Relation{}
	for _, relation := range declared {
		reading.Declared[len(relation.Columns)] = relation
		reading.Stored[len(relation.Columns)] = facts.DeclaredColumns(relation)
	}
	return nil
}

// storedColumns returns the columns of each relation of that name, by arity.
func (l *Loader) storedColumns(name term.Atom) (map[int][]apitypes.Column, error) {
	snapshot, err := l.Store.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	relations, err := snapshot.Relations()
	if err != nil {
		return nil, err
	}
	byArity := map[int][]apitypes.Column{}
	for _, relation := range relations {
		if indicator := relation.Indicator(); indicator.Name == name {
			columns := make([]apitypes.Column, indicator.Arity)
			copy(columns, relation.Columns())
			byArity[indicator.Arity] = columns
		}
	}
	return byArity, nil
}
