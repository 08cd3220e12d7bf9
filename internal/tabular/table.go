// Package tabular reads files of rows as people save them, in CSV, TSV, JSON,
// JSON Lines or Prolog, and turns the rows into terms. It reports each assumption
// that it makes as a warning, and refuses a file that it cannot read correctly.
//
// The type of a column depends on all of its cells, so a file is read more than once:
// Spool copies it, Source.Read detects its layout and column types, and Table.Rows
// converts its rows.
//
// There are two paths. In CSV and TSV (the csv_ files) a row consists of cells, which are
// text whose type must be inferred. In JSON and Prolog (the record_, json_ and prolog_
// files) a row is a record, whose values are already terms.
package tabular

import (
	"fmt"
	"iter"
	"sync"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

const (
	maxWarnings   = 40
	maxRejections = 10
)

// Table is a file whose layout and column types have been determined, so that its rows can be
// read.
type Table struct {
	// Columns is nil if the file has no rows and nothing else shows its columns.
	Columns []apitypes.Column
	// Rows yields the rows in file order, or an error and then nothing more. The
	// slice is reused for the next row. Range over it once, before the Source is closed.
	Rows     iter.Seq2[[]term.Term, error]
	Warnings []string
	// Rejected counts the bad rows that Rows has skipped, and Rejections explains the first few.
	Rejected   int
	Rejections []error

	source  *Source
	options Options

	rowWarningsLock sync.Mutex
	rowWarnings     []string
}

// Read detects whatever options leaves open about the file: its encoding, format, header and
// column types. Errors are of type *fault.Error.
func (s *Source) Read(options Options) (*Table, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	stored := options.Stored
	if options.NumberRows {
		options.Stored = withoutNumberColumn(stored)
	}
	t := &Table{source: s, options: options, Rows: func(func([]term.Term, error) bool) {}}
	if err := s.detectEncoding(options.Encoding, t.warn); err != nil {
		return nil, err
	}
	start, err := readStart(s)
	if err != nil {
		return nil, err
	}
	format := options.Format
	if format == "" && options.Path != "" {
		format = formatJSON
	} else if format == "" && options.Delimiter == "" {
		format = detectFormat(start)
	}
	switch format {
	case formatJSON, formatJSONLines, formatProlog:
		err = t.analyseRecords(format, start)
	default:
		err = (&csvTable{table: t}).analyse(start)
	}
	if options.NumberRows && t.Columns != nil {
		t.Columns = withNumberColumn(t.Columns, stored[len(t.Columns)+1])
	}
	return t, err
}

// misfit makes a row fit its declaration, if it has one, and returns "" or the reason why it cannot.
func (t *Table) misfit(row []term.Term) string {
	if declared := t.options.Declared[len(row)]; declared != nil {
		return declared.Fit(row)
	}
	return ""
}

// reject counts a bad row that is skipped, and keeps the errors of the first few.
func (t *Table) reject(rowErr error) {
	t.Rejected++
	if len(t.Rejections) < maxRejections {
		t.Rejections = append(t.Rejections, rowErr)
	}
}

// A warnFunc records a warning, formatted as by fmt.Sprintf.
type warnFunc func(format string, args ...any)

func (t *Table) warn(format string, args ...any) {
	switch {
	case len(t.Warnings) < maxWarnings:
		t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
	case len(t.Warnings) == maxWarnings:
		t.Warnings = append(t.Warnings, "further warnings are left out")
	}
}

// warnOfRow records a warning while Rows converts a row. It is safe for concurrent use.
func (t *Table) warnOfRow(format string, args ...any) {
	t.rowWarningsLock.Lock()
	defer t.rowWarningsLock.Unlock()
	if len(t.rowWarnings) < maxWarnings {
		t.rowWarnings = append(t.rowWarnings, fmt.Sprintf(format, args...))
	}
}

// RowWarnings returns the warnings that arose in converting the rows. Call it after Rows has ended.
func (t *Table) RowWarnings() []string { return t.rowWarnings }

// quote returns text from the file in quotes for a message, truncated to 80 characters.
func quote(text string) string {
	if short := fmt.Sprintf("%.80s", text); len(short) < len(text) {
		text = short + "..."
	}
	return fmt.Sprintf("%q", text)
}
