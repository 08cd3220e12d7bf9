package tabular

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// csvTable fills in a Table from CSV or TSV, whose cells are text that must be converted to
// terms.
type csvTable struct {
	table     *Table
	pass      *firstPass
	skip      int // the number of title and header rows
	arguments []argument
}

// argument says which cell of a row becomes one argument of the fact, and how it is converted.
type argument struct {
	cell    int
	label   string // names the column at the start of an error; empty if it has no name
	convert converter
}

// analyse detects the delimiter and quoting, the header and the column types, and sets the
// table's Columns and Rows. start is the text at the beginning of the file.
func (t *csvTable) analyse(start string) error {
	dialect, err := detectDialect(t.table.source, start, t.table.options, t.table.warn)
	if err != nil {
		return err
	}
	pass, err := runFirstPass(t.table.source, dialect, t.table.options, t.table.warn)
	if err != nil || pass.first == nil {
		return err
	}
	t.pass = pass
	t.skip = len(pass.titles)
	t.table.Rows = t.rows
	names := make([]string, len(pass.first))
	switch {
	case !pass.startsWithHeader(t.table.options, t.table.warn):
		pass.observe(pass.first, pass.firstLine)
	case pass.leadingRowErr != nil:
		// The skipped row may be the real header, in which case a row of data would be lost.
		return pass.leadingRowErr
	default:
		names = pass.first
		t.skip++
	}
	return t.planColumns(pass, names, t.table.options)
}

// rows implements Table.Rows. It reads the file again and converts each row.
func (t *csvTable) rows(yield func([]term.Term, error) bool) {
	rows := newRowReader(t.table.source, t.pass.dialect)
	rows.skip(t.skip)
	rows.width = len(t.pass.first)
	rows.widthError = t.pass.widthError
	rows.reject = t.table.reject
	terms := make([]term.Term, len(t.table.Columns))
	for rows.next() {
		rowErr := t.convert(rows, terms)
		if rowErr == nil {
			if problem := t.table.misfit(terms); problem != "" {
				rowErr = fault.At(fault.BadData, rows.line, 1, "%s", problem)
			}
		}
		if rowErr != nil && t.table.options.SkipBadRows {
			t.table.reject(rowErr)
		} else if !yield(terms, rowErr) || rowErr != nil {
			return
		}
	}
	if rows.err != nil {
		yield(nil, rows.err)
	}
}

// convert converts the cells of the current row into terms, which has one element for each
// column of the table.
func (t *csvTable) convert(row *rowReader, terms []term.Term) error {
	if t.table.options.NumberRows {
		terms[0] = term.Int(row.line)
		terms = terms[1:]
	}
	for i := range t.arguments {
		arg := &t.arguments[i]
		cell := row.cells[arg.cell]
		if isNull(cell) {
			terms[i] = null
			continue
		}
		value, err := arg.convert(cell)
		if err != nil {
			return fault.At(fault.BadData, row.line, arg.cell+1, "%s%s %v", arg.label, quote(cell), err)
		}
		terms[i] = value
	}
	return nil
}
