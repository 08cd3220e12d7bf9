package tabular

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// cellTable is a Table of CSV or TSV, whose cells are text to be converted.
type cellTable struct {
	*Table
	found     *survey
	skip      int // title and header rows
	arguments []argument
}

// argument says which cell of a row becomes an argument, and how.
type argument struct {
	cell    int
	label   string
	convert converter
}

func (t *cellTable) examine(start string) error {
	dialect, err := detectDialect(t.source, start, t.options, t.warn)
	if err != nil {
		return err
	}
	found, err := surveyFile(t.source, dialect, t.options, t.warn)
	if err != nil || found.first == nil {
		return err
	}
	t.found, t.skip, t.Rows = found, len(found.titles), t.rows
	names := make([]string, len(found.first))
	switch {
	case !found.startsWithHeader(t.options, t.warn):
		found.observe(found.first, found.firstLine)
	case found.badOpener != nil: // it may be the header, and first a row of data
		return found.badOpener
	default:
		names = found.first
		t.skip++
	}
	return t.planColumns(found, names, t.options)
}

func (t *cellTable) rows(yield func([]term.Term, error) bool) {
	rows := newRowReader(t.source, t.found.dialect)
	rows.skip(t.skip)
	rows.width, rows.ragged, rows.reject = len(t.found.first), t.found.raggedRow, t.reject
	terms := make([]term.Term, len(t.arguments))
	for rows.next() {
		if flaw := t.convert(rows, terms); flaw != nil && t.options.SkipBadRows {
			t.reject(flaw)
		} else if !yield(terms, flaw) || flaw != nil {
			return
		}
	}
	if rows.err != nil {
		yield(nil, rows.err)
	}
}

func (t *cellTable) convert(row *rowReader, terms []term.Term) (err error) {
	for i := range t.arguments {
		a := &t.arguments[i]
		if cell := row.cells[a.cell]; isNull(cell) {
			terms[i] = null
		} else if terms[i], err = a.convert(cell); err != nil {
			return fault.At(fault.BadData, row.line, a.cell+1, "%s%s %v", a.label, quote(cell), err)
		}
	}
	return nil
}
