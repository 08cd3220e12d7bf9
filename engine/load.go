package engine

import (
	"context"
	"io"

	"github.com/ddbd/ddbd/engine/internal/loader"
	"github.com/ddbd/ddbd/internal/apitypes"
)

// Column describes a column of a loaded relation. Name is empty if no header named the column. Type
// is empty if the column has held only nulls, or values of several types. Its fields are:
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
	Types     []string // the type of each column of the file
	Delimiter string   // the separator between cells
	Encoding  string   // the file's character encoding, such as "utf-8"
	Decimal   string   // the decimal mark, "." or ","

	Null       []string // the cells that are missing values, such as "NULL"
	Timezone   string   // the zone of timestamps that have no offset, such as "Europe/Oslo"
	Columns    []string // the columns to load, or the names of those of a file with no header
	Path       string   // the keys that lead to the rows in a JSON document, such as "data.items"
	NumberRows bool     // whether to add a first column of line numbers, so that equal rows stay apart

	Note string // kept in the history
}

// LoadResult is the outcome of a batch load.
type LoadResult struct {
	WriteResult
	Arity int
	// Duplicates counts the rows that were already stored or that occurred twice. Rejected counts
	// the bad rows that were skipped.
	Duplicates, Rejected int
	// Columns says how the file was read, in the order of the relation's arguments.
	Columns []Column
	// Warnings say what was assumed about the file, and why the first few bad rows were rejected.
	Warnings []string
	// Repeated says that nothing was done, because this is the result of an earlier load with the
	// same idempotency key.
	Repeated bool
}

// Load reads rows from data into a relation, atomically. If reading data fails, the returned error
// wraps the reader's error.
func (db *DB) Load(ctx context.Context, relation string, data io.Reader, options LoadOptions) (LoadResult, error) {
	result, err := db.loader.Load(ctx, relation, data, loader.Options(options))
	if err != nil {
		return LoadResult{}, asError(err)
	}
	return LoadResult{
		WriteResult: toWriteResult(result.Written), Arity: len(result.Columns), Columns: result.Columns,
		Duplicates: result.Written.Duplicates, Rejected: result.Rejected, Warnings: result.Warnings, Repeated: result.Repeated,
	}, nil
}
