package tabular

import (
	"slices"
	"strings"
)

// maxTitleRows is the largest number of rows above the header that can be skipped as titles.
const maxTitleRows = 20

// evidence is a set of flags that say whether a row looks like a header or like data. Both are
// set if its cells disagree.
type evidence int

const (
	noEvidence      evidence = 0
	looksLikeHeader evidence = 1
	looksLikeData   evidence = 2
)

// headerEvidence judges whether a row is the header. It looks like one if it has the column
// names of the existing relation or of the options, or if its cells differ in kind from those below.
func headerEvidence(cells []string, below []columnStats, options Options) evidence {
	named := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	if _, ok := matchNames(named, options.Stored[len(named)]); ok {
		return looksLikeHeader
	}
	if _, err := selectByName(options.Columns, cells); err == nil && len(options.Columns) > 0 {
		return looksLikeHeader
	}
	found := noEvidence
	years := isYearHeader(cells)
	for i, cell := range cells {
		if isNull(cell) || meansMissing(cell) || slices.Contains(options.Null, cell) {
			continue
		}
		if !years || !isNumber(cell) {
			found |= cellEvidence(cell, &below[i], i > 0 && !isNumber(cells[0]))
		}
	}
	return found
}

// cellEvidence judges one cell of a row by the cells below it. A word above a column without words
// looks like a header, and so does a date above numbers. Any other value looks like data, but
// leaves a doubt if it is unlike everything below it. afterLabel says that the row starts with a word.
func cellEvidence(cell string, below *columnStats, afterLabel bool) evidence {
	var alone columnStats
	alone.observe(cell, 1)
	values := below.filled - below.missing
	quantities := below.numbers.count + below.amounts.count
	switch {
	case alone.words.count > 0 && below.filled > 0 && below.words.count == below.missing:
		return looksLikeHeader
	case alone.words.count > 0:
		return noEvidence
	case values == 0:
		return looksLikeData
	case alone.dates.count+alone.vagueDates.count > 0 && quantities == values:
		return looksLikeHeader
	case below.words.count == below.filled && !strings.ContainsAny(below.words.text, "0123456789"),
		afterLabel && isYear(cell) && quantities == values && !isNearYear(below.numbers.text):
		return looksLikeData | looksLikeHeader
	}
	return looksLikeData
}

func isYear(cell string) bool {
	year, _ := parseSimpleInt(cell)
	return 1900 <= year && year <= 2100
}

// isNearYear reports whether cell is a number of four digits, above which a year is no surprise.
func isNearYear(cell string) bool { return len(cell) == len("2024") && allDigits(cell) }

// isYearHeader reports whether a row is a label followed by consecutive years, such as
// country,2023,2024.
func isYearHeader(cells []string) bool {
	var years []int64
	for _, cell := range cells {
		if isNumber(cell) {
			year, _ := parseSimpleInt(cell)
			consecutive := len(years) == 0 || year == years[len(years)-1]+1
			if !isYear(cell) || !consecutive {
				return false
			}
			years = append(years, year)
		}
	}
	return len(years) > 1 && !isNumber(cells[0])
}

// startsWithHeader reports whether the first row is the header, and warns if a later row
// repeats it.
func (p *firstPass) startsWithHeader(options Options, warn warnFunc) bool {
	header := p.decideHeader(options, warn)
	if header && p.repeats.count > 0 {
		warn("line %d repeats the header and was read as data; remove it if files were joined", p.repeats.line)
	}
	return header
}

// decideHeader follows the options, or else the evidence. If it has to guess, it warns.
func (p *firstPass) decideHeader(options Options, warn warnFunc) bool {
	if options.Header != nil {
		return *options.Header
	}
	found := headerEvidence(p.first, p.columns, options)
	switch {
	case found == looksLikeHeader:
		return true
	case len(options.Columns) > 0:
		// The names are for a file with no header, unless the row has some of them and the others are mistyped.
		return slices.ContainsFunc(options.Columns, func(name string) bool { return indexOfName(p.first, name) >= 0 }) ||
			found == noEvidence && len(options.Columns) != len(p.first)
	case found == looksLikeData && len(p.titles) == 0:
		return false
	case len(p.titles) > 0 || found == noEvidence && p.dialect.format == formatCSV:
		warn("line %d, %s, was taken as the header; if it is data, set header=false", p.firstLine, p.dialect.show(p.first))
		return true
	}
	warn("line %d, %s, was taken as data; if it is the header, set header=true", p.firstLine, p.dialect.show(p.first))
	return false
}

// findTitles returns the rows above the header, such as a report's title. Rows count as titles
// only when a header follows them. If data follows instead, they are taken as data rows
// with cells missing, which is an error.
func findTitles(sampled sample, d dialect, options Options) []row {
	if options.Header != nil && !*options.Header || !sampled.splits() {
		return nil
	}
	// A spreadsheet pads a title with empty cells to the width of the table.
	start := slices.IndexFunc(sampled.rows, func(r row) bool {
		return len(r.cells) == sampled.width && countFilled(r.cells[1:]) > 0
	})
	if start < 0 || start > maxTitleRows {
		return nil
	}
	if sampled.groupsColumns(start, options) {
		start++
	}
	if start == 0 {
		return nil
	}
	titles := sampled.rows[:start]
	header := sampled.rows[start]
	switch sampled.rowEvidence(start, options) {
	case looksLikeHeader:
		return titles
	case noEvidence:
		// A gap in the line numbers means that a blank line follows the titles.
		setApart := header.line > titles[start-1].line+1
		headerExpected := d.format == formatCSV || options.Header != nil
		couldBeHeader := func(r row) bool { return countFilled(r.cells) > 1 || len(r.cells) == 2 }
		if setApart || headerExpected && !slices.ContainsFunc(titles, couldBeHeader) {
			return titles
		}
	}
	return nil
}

// groupsColumns reports whether the row at index holds a few labels for groups of columns,
// above a full header in the next row.
func (s sample) groupsColumns(index int, options Options) bool {
	if index+1 == len(s.rows) || 2*countFilled(s.rows[index].cells) > s.width {
		return false
	}
	next := s.rows[index+1].cells
	return len(next) == s.width && countFilled(next) == s.width && s.rowEvidence(index+1, options) == looksLikeHeader
}

// rowEvidence judges whether the row at index is the header of the sample's later rows.
func (s sample) rowEvidence(index int, options Options) evidence {
	below := firstPass{nulls: options.Null, columns: make([]columnStats, s.width)}
	for _, r := range s.rows[index+1:] {
		if len(r.cells) == s.width {
			below.observe(r.cells, r.line)
		}
	}
	return headerEvidence(s.rows[index].cells, below.columns, options)
}
