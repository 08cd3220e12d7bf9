package tabular

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/pipeline"
)

// firstPass holds what the first pass over a CSV or TSV file found. The header and the column
// types are decided from it.
type firstPass struct {
	dialect    dialect
	nulls      []string // the cells that the options declare to be missing values
	titles     []row
	first      []string // the first row below any title rows; nil if there is none
	firstLine  int
	repeats    occurrences   // later rows that equal the first
	totalsLine int           // the line of the last row if it is labelled as a total, or 0
	columns    []columnStats // the statistics of each column, from the cells below the first row

	badRows       int
	leadingRowErr error // the error of the last row that was skipped before first

	quoted       occurrences // cells that were in quotes
	quotesMatter bool        // some quoted cell held a delimiter or a line end
}

// runFirstPass makes the first pass over a file. For TSV it also decides what quotes mean:
// spreadsheets quote TSV cells as in CSV, while most programs write quotes as ordinary text.
// If reading quotes as in CSV gives a doubtful result, it reads the file again with quotes
// as text, and takes the better result.
func runFirstPass(s *Source, d dialect, options Options, warn warnFunc) (*firstPass, error) {
	pass, err := firstPassAs(s, d, options)
	if d.format == formatTSV && (err != nil || pass.quotesMatter || pass.badRows > 0) {
		d.quoting = false
		unquoted, unquotedErr := firstPassAs(s, d, options)
		bothRead := unquotedErr == nil && err == nil
		switch {
		case bothRead && unquoted.badRows < pass.badRows:
			pass = unquoted
		case bothRead && (unquoted.badRows > pass.badRows || !pass.quotesMatter):
			// The reading with quoting is at least as good, and stands.
		case bothRead && len(unquoted.first) == len(pass.first):
			warn("the quotes in the TSV file, from line %d on, were kept as text; "+
				"to read them as in CSV, set format=csv&delimiter=tab", pass.quoted.line)
			pass = unquoted
		case unquotedErr == nil && err != nil:
			pass = unquoted
			err = nil
		case err != nil && fault.From(unquotedErr).Line > fault.From(err).Line:
			err = unquotedErr // Both readings failed, so report the one that got further.
		}
	}
	if err != nil {
		return nil, err
	}
	if d.format == formatTSV && pass.quoted.count > 0 {
		warn("the quotes round TSV cells were removed as in CSV, first on line %d; to confirm that, set format=csv&delimiter=tab",
			pass.quoted.line)
	}
	for _, title := range pass.titles {
		warn("line %d was skipped as a title above the header: %s", title.line, d.show(title.cells))
	}
	if pass.totalsLine > 0 {
		warn("line %d looks like a row of totals and was read as data; remove it if it is", pass.totalsLine)
	}
	return pass, nil
}

var totalLabel = regexp.MustCompile(`^(?i:(?:grand )?totals?):?$`)

// firstPassAs reads the whole file with the delimiter and quoting rules of d, and collects
// its statistics.
func firstPassAs(s *Source, d dialect, options Options) (*firstPass, error) {
	sampled := takeSample(s, d)
	pass := &firstPass{dialect: d, nulls: options.Null, titles: findTitles(sampled, d, options)}
	rows := newRowReader(s, d)
	rows.widthError = pass.widthError
	rows.reject = func(rowErr error) {
		pass.badRows++
		if pass.first == nil {
			pass.leadingRowErr = rowErr
		}
	}
	rows.skip(len(pass.titles))
	if d.skipping && len(pass.titles) == 0 && 2*sampled.rowsOfWidth > len(sampled.rows) {
		rows.width = sampled.width // Most rows have this width, and the first row may be a bad one.
	}
	if !rows.next() {
		return pass, cmp.Or(rows.err, pass.leadingRowErr)
	}
	rows.width = len(rows.cells)
	pass.first = slices.Clone(rows.cells)
	pass.firstLine = rows.line
	pass.columns = make([]columnStats, len(pass.first))
	err := pipeline.Run(queuedBatches, func(batch *rowBatch, send func() error) error { return batch.fill(rows, send) }, pass.observeBatch)
	pass.quoted = rows.quoted
	pass.quotesMatter = rows.quotesMatter
	return pass, err
}

// observeBatch adds the rows of a batch to the statistics, and empties it.
func (p *firstPass) observeBatch(batch *rowBatch) error {
	var cells []string
	for i, line := range batch.lines {
		cells = batch.cells[i*len(p.first):][:len(p.first)]
		if slices.Equal(cells, p.first) {
			p.repeats.add(line, "")
		}
		p.observe(cells, line)
	}
	if cells != nil {
		p.totalsLine = 0
		if totalLabel.MatchString(cells[0]) {
			p.totalsLine = batch.lines[len(batch.lines)-1]
		}
	}
	batch.reset()
	return nil
}

func (p *firstPass) observe(cells []string, line int) {
	for i, cell := range cells {
		if len(p.nulls) > 0 && slices.Contains(p.nulls, cell) {
			p.columns[i].declaredNulls++
			continue
		}
		p.columns[i].observe(cell, line)
	}
}

// widthError returns the error for a row that has the wrong number of cells.
func (p *firstPass) widthError(cells []string, line int) error {
	if p.first == nil {
		return fault.At(fault.BadData, line, 1, "the row %s has %d cell(s), unlike most rows when split at %q",
			p.dialect.show(cells), len(cells), p.dialect.delimiter)
	}
	hint := "give every row all its cells, and remove any notes above or below the table"
	if len(cells) > len(p.first) {
		hint = "quote cells that hold the delimiter, remove any title, or set delimiter"
	}
	return fault.At(fault.BadData, line, min(len(cells), len(p.first))+1,
		"the row %s has %d cell(s), but line %d has %d when split at %q; %s",
		p.dialect.show(cells), len(cells), p.firstLine, len(p.first), p.dialect.delimiter, hint)
}
