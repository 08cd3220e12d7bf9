// Package tabular reads CSV and TSV files as people save them, and turns their
// rows into terms. What it has to assume it reports as a warning, and what it
// cannot read rightly it refuses.
//
// A column's type depends on all of its cells, so a file is spooled and read
// more than once: Read surveys it, and Table.Rows converts it.
package tabular

import (
	"context"
	"fmt"
	"io"
	"iter"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

const maxWarnings = 40

// Column describes one argument of the rows. Name is empty without a header,
// and Type until the column has held a value.
type Column struct{ Name, Type string }

// Table is a surveyed file. It must be closed.
type Table struct {
	// Columns is empty for a file that has no rows at all.
	Columns  []Column
	Warnings []string

	source    *source
	dialect   dialect
	skip      int // title and header rows
	width     int // cells in a row of the file
	arguments []argument
}

// argument says which cell of a row becomes an argument, and how.
type argument struct {
	cell    int
	label   string
	convert converter
}

// Read takes in all of data and works out how to read it. Errors are of type
// *fault.Error, and keep any error of data in their chain.
func Read(ctx context.Context, data io.Reader, options Options) (*Table, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	source, err := spool(ctx, data)
	if err != nil {
		return nil, err
	}
	t := &Table{source: source}
	if err := t.examine(options); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

func (t *Table) examine(options Options) error {
	if err := refuseBinary(t.source.head); err != nil {
		return err
	}
	if err := t.source.detectEncoding(t.warn); err != nil {
		return err
	}
	dialect, err := detectDialect(t.source, options, t.warn)
	if err != nil {
		return err
	}
	found, err := surveyFile(t.source, dialect, options, t.warn)
	if err != nil || found.first == nil {
		return err
	}
	t.dialect, t.skip, t.width = found.dialect, len(found.titles), len(found.first)
	names := make([]string, t.width)
	if found.startsWithHeader(options, t.warn) {
		names = found.first
		t.skip++
	} else {
		found.observe(found.first, found.firstLine)
	}
	return t.planColumns(found, names, options)
}

// Rows yields the rows in file order, or an error and then nothing more. The
// slice is reused for the next row.
func (t *Table) Rows() iter.Seq2[[]term.Term, error] {
	return func(yield func([]term.Term, error) bool) {
		if t.width == 0 {
			return
		}
		rows := newRowReader(t.source, t.dialect)
		rows.skip(t.skip)
		terms := make([]term.Term, len(t.arguments))
		for rows.next() {
			for i, a := range t.arguments {
				var err error
				if terms[i], err = a.read(rows.cells[a.cell]); err != nil {
					yield(nil, fault.At(fault.BadData, rows.line, a.cell+1, "%s%s %v", a.label, quote(rows.cells[a.cell]), err))
					return
				}
			}
			if !yield(terms, nil) {
				return
			}
		}
		if rows.err != nil {
			yield(nil, rows.err)
		}
	}
}

func (a *argument) read(cell string) (term.Term, error) {
	if isNull(cell) {
		return null, nil
	}
	return a.convert(cell)
}

// Close removes the spooled copy of the file.
func (t *Table) Close() { t.source.close() }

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
