// Package tabular reads files of rows as people save them, in CSV, TSV, JSON,
// JSON Lines or Prolog, and turns the rows into terms. What it has to assume it
// reports as a warning, and what it cannot read rightly it refuses.
//
// A column depends on all of its cells, so a file is read more than once: Spool
// copies it, Source.Read surveys it, and Table.Rows converts it.
package tabular

import (
	"fmt"
	"iter"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

const (
	maxWarnings   = 40
	maxRejections = 10
)

// Table is a surveyed file.
type Table struct {
	// Columns is nil for a file that does not show them, since it has no rows.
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
}

// Read works out how to read the file. Errors are of type *fault.Error.
func (s *Source) Read(options Options) (*Table, error) {
	if err := options.Check(); err != nil {
		return nil, err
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
	if format == "" && options.Delimiter == "" {
		format = detectFormat(start)
	}
	switch format {
	case formatJSON, formatJSONLines, formatProlog:
		err = t.examineTerms(format, start)
	default:
		err = (&cellTable{Table: t}).examine(start)
	}
	return t, err
}

func (t *Table) reject(flaw error) {
	if t.Rejected++; len(t.Rejections) < maxRejections {
		t.Rejections = append(t.Rejections, flaw)
	}
}

// warner records a warning, formatted as by fmt.Sprintf.
type warner func(format string, args ...any)

func (t *Table) warn(format string, args ...any) {
	switch {
	case len(t.Warnings) < maxWarnings:
		t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
	case len(t.Warnings) == maxWarnings:
		t.Warnings = append(t.Warnings, "further warnings are left out")
	}
}

// quote shows text from the file in a message.
func quote(text string) string {
	if short := fmt.Sprintf("%.80s", text); len(short) < len(text) {
		text = short + "..."
	}
	return fmt.Sprintf("%q", text)
}
