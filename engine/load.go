package engine

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Column is a column of a loaded relation. Name is empty if no header gave one,
// and Type if the column has held only nulls.
type Column struct{ Name, Type string }

// LoadOptions are the options of a batch load, as docs/loading.md describes them.
// Empty fields are detected or take their defaults.
type LoadOptions struct {
	Format    string // "csv" or "tsv"
	Mode      string // "append", "replace" or "delete"
	Header    *bool
	Types     []string // one for each column of the file
	Delimiter string
}

// LoadResult is the outcome of a batch load.
type LoadResult struct {
	WriteResult
	Arity, Duplicates, Rejected int
	// Columns says how the file was read, in the order of the relation's arguments.
	Columns []Column
	// Warnings say what was assumed about the file.
	Warnings []string
}

var loadModes = map[string]storage.Mode{
	"": storage.Append, "append": storage.Append, "replace": storage.Replace, "delete": storage.Delete,
}

// Load reads CSV or TSV rows into a relation, all or nothing. An error from
// data stays in the chain of the one returned.
func (db *DB) Load(ctx context.Context, relation string, data io.Reader, options LoadOptions) (LoadResult, error) {
	result, err := db.loadTable(ctx, relation, data, options)
	if err != nil {
		return LoadResult{}, fault.From(err)
	}
	return result, nil
}

func (db *DB) loadTable(ctx context.Context, name string, data io.Reader, options LoadOptions) (LoadResult, error) {
	if err := checkRelationName(name); err != nil {
		return LoadResult{}, err
	}
	mode, ok := loadModes[options.Mode]
	if !ok {
		return LoadResult{}, fault.New(fault.BadRequest, "%.40q is not a mode; use append, replace or delete", options.Mode)
	}
	stored, err := db.storedColumns(term.Atom(name))
	if err != nil {
		return LoadResult{}, err
	}
	table, err := tabular.Read(ctx, data, tabular.Options{
		Format: options.Format, Delimiter: options.Delimiter, Header: options.Header, Types: options.Types, Stored: stored,
	})
	if err != nil {
		return LoadResult{}, err
	}
	defer table.Close()

	plan := loadPlan{name: term.Atom(name), mode: mode, stored: stored, columns: table.Columns, warnings: table.Warnings}
	if len(table.Columns) == 0 {
		if err := plan.assumeColumns(options.Types); err != nil {
			return LoadResult{}, err
		}
	}
	if err := plan.check(); err != nil {
		return LoadResult{}, err
	}
	written, err := db.store.Load(ctx, storage.Load{
		Relation: plan.relation(), Mode: mode, Columns: plan.columnsToStore(), Rows: table.Rows(),
	})
	if err != nil {
		return LoadResult{}, err
	}
	result := LoadResult{
		WriteResult: toWriteResult(written), Arity: len(plan.columns), Duplicates: written.Duplicates, Warnings: plan.warnings,
	}
	for _, column := range plan.columns {
		result.Columns = append(result.Columns, Column(column))
	}
	return result, nil
}

// storedColumns returns the columns of each relation of that name, by arity.
// It holds no snapshot afterwards, since an upload can be slow.
func (db *DB) storedColumns(name term.Atom) (map[int][]tabular.Column, error) {
	snapshot, err := db.store.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	relations, err := snapshot.Relations()
	if err != nil {
		return nil, err
	}
	byArity := map[int][]tabular.Column{}
	for _, relation := range relations {
		if indicator := relation.Indicator(); indicator.Name == name {
			columns := make([]tabular.Column, indicator.Arity)
			for i, column := range relation.Columns() {
				columns[i] = tabular.Column(column)
			}
			byArity[indicator.Arity] = columns
		}
	}
	return byArity, nil
}

// loadPlan fits a file's columns to what is stored under the relation's name.
type loadPlan struct {
	name     term.Atom
	mode     storage.Mode
	stored   map[int][]tabular.Column
	columns  []tabular.Column
	warnings []string
}

func (p *loadPlan) relation() term.Indicator {
	return term.Indicator{Name: p.name, Arity: len(p.columns)}
}

// assumeColumns finds the columns of a file that has no rows.
func (p *loadPlan) assumeColumns(types []string) error {
	for _, name := range types {
		p.columns = append(p.columns, tabular.Column{Type: name})
	}
	for arity, columns := range p.stored {
		if arity == len(types) || len(types) == 0 && len(p.stored) == 1 {
			p.columns = columns
		}
	}
	switch {
	case p.mode == storage.Replace && len(p.stored) > 0: // an empty file is what a failed export leaves
		return fault.New(fault.BadData, "the data is empty; to empty %s, send a header alone or drop it", syntax.Brief(p.name))
	case len(p.columns) == 0:
		return fault.New(fault.BadData, "the data is empty, so the arity of %s is unknown; send a header or set types", syntax.Brief(p.name))
	}
	p.warnings = append(p.warnings, "the data is empty")
	return nil
}

func (p *loadPlan) check() error {
	if _, exists := p.stored[len(p.columns)]; !exists && len(p.stored) > 0 {
		var others []string
		for _, arity := range slices.Sorted(maps.Keys(p.stored)) {
			others = append(others, term.Indicator{Name: p.name, Arity: arity}.String())
		}
		return fault.New(fault.BadData, "the data has %d column(s), but the stored relation is %s; "+
			"set delimiter if it was misread, or drop the relation to change its arity", len(p.columns), strings.Join(others, " or "))
	}
	if len(p.stored) == 0 && p.mode == storage.Delete {
		p.warnings = append(p.warnings, fmt.Sprintf("there is no relation %s to delete from", p.relation()))
	}
	return checkRelation(p.relation())
}

// columnsToStore keeps the stored types for as long as facts read with them stay.
func (p *loadPlan) columnsToStore() []storage.Column {
	columns := make([]storage.Column, len(p.columns))
	for i, column := range p.columns {
		columns[i] = storage.Column(column)
	}
	if p.mode != storage.Append {
		return columns
	}
	for i, old := range p.stored[len(columns)] {
		oldKind, _, _ := strings.Cut(old.Type, ":")
		newKind, _, _ := strings.Cut(columns[i].Type, ":")
		if old.Type != "" && oldKind != newKind {
			p.warnings = append(p.warnings, fmt.Sprintf(
				"argument %d was read as %s, but the facts already there as %s; mode=replace changes the type", i+1, newKind, oldKind))
			columns[i].Type = old.Type
		}
	}
	return columns
}
