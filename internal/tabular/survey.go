package tabular

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
)

// survey is what one pass over a file found.
type survey struct {
	dialect   dialect
	titles    []row
	first     []string // the row after the titles; nil if there is none
	firstLine int
	repeats   sighting  // later rows that equal the first
	total     int       // the line of a last row that is labelled as a total
	profiles  []profile // of the cells below the first row

	badRows   int
	badOpener error // the last bad row before first

	quoted   sighting
	spanning bool
}

// surveyFile surveys a file, and settles what quotes mean in it. Spreadsheets
// quote TSV cells as in CSV, while most programs write them as they are.
func surveyFile(s *Source, d dialect, options Options, warn warner) (*survey, error) {
	found, err := surveyAs(s, d, options)
	if d.format == formatTSV && (err != nil || found.spanning || found.badRows > 0) {
		d.quoting = false
		plain, plainErr := surveyAs(s, d, options)
		switch {
		case plainErr == nil && err == nil && plain.badRows < found.badRows:
			found = plain
		case plainErr == nil && err == nil && (plain.badRows > found.badRows || !found.spanning):
		case plainErr == nil && err == nil && len(plain.first) == len(found.first):
			warn("the quotes in the TSV file, from line %d on, were kept as text; "+
				"to read them as in CSV, set format=csv and delimiter=tab", found.quoted.line)
			found = plain
		case plainErr == nil && err != nil:
			found, err = plain, nil
		case err != nil && fault.From(plainErr).Line > fault.From(err).Line:
			err = plainErr
		}
	}
	if err != nil {
		return nil, err
	}
	if d.format == formatTSV && found.quoted.count > 0 {
		warn("the quotes round TSV cells were removed as in CSV, first on line %d; format=csv with delimiter=tab confirms that",
			found.quoted.line)
	}
	for _, title := range found.titles {
		warn("line %d was skipped as a title above the header: %s", title.line, d.show(title.cells))
	}
	if found.total > 0 {
		warn("line %d looks like a row of totals and was read as data; remove it if it is", found.total)
	}
	return found, nil
}

var totalLabel = regexp.MustCompile(`^(?i:(?:grand )?totals?):?$`)

func surveyAs(s *Source, d dialect, options Options) (*survey, error) {
	taken := takeSample(s, d)
	found := &survey{dialect: d, titles: findTitles(taken, d, options)}
	rows := newRowReader(s, d)
	rows.ragged = found.raggedRow
	rows.reject = func(flaw error) {
		if found.badRows++; found.first == nil {
			found.badOpener = flaw
		}
	}
	rows.skip(len(found.titles))
	if d.skipping && len(found.titles) == 0 && 2*taken.agreeing > len(taken.rows) {
		rows.width = taken.width // the first row may be the bad one
	}
	if !rows.next() {
		return found, cmp.Or(rows.err, found.badOpener)
	}
	rows.width = len(rows.cells)
	found.first, found.firstLine = slices.Clone(rows.cells), rows.line
	found.profiles = make([]profile, len(found.first))
	lastLabel, lastLine := "", 0
	for rows.next() {
		if slices.Equal(rows.cells, found.first) {
			found.repeats.see(rows.line, "")
		}
		found.observe(rows.cells, rows.line)
		lastLabel, lastLine = rows.cells[0], rows.line
	}
	if totalLabel.MatchString(lastLabel) {
		found.total = lastLine
	}
	found.quoted, found.spanning = rows.quoted, rows.spanning
	return found, rows.err
}

func (s *survey) observe(cells []string, line int) {
	for i, cell := range cells {
		s.profiles[i].observe(cell, line)
	}
}

func (s *survey) raggedRow(cells []string, line int) error {
	if s.first == nil {
		return fault.At(fault.BadData, line, 1, "the row %s has %d cell(s), unlike most rows when split at %q",
			s.dialect.show(cells), len(cells), s.dialect.delimiter)
	}
	mend := "give every row all its cells, and remove any notes above or below the table"
	if len(cells) > len(s.first) {
		mend = "quote cells that hold the delimiter, remove any title, or set delimiter"
	}
	return fault.At(fault.BadData, line, min(len(cells), len(s.first))+1,
		"the row %s has %d cell(s), but line %d has %d when split at %q; %s",
		s.dialect.show(cells), len(cells), s.firstLine, len(s.first), s.dialect.delimiter, mend)
}

// show quotes a row for a message.
func (d dialect) show(cells []string) string { return quote(strings.Join(cells, d.delimiter)) }
