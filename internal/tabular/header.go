package tabular

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
)

const maxTitleRows = 20

// evidence is what a row's cells say about its being the header. It has a bit for each side, and may have both.
type evidence int

const (
	noEvidence      evidence = 0
	looksLikeHeader evidence = 1
	looksLikeData   evidence = 2
)

// weighHeader compares a row with the columns below it and with the stored names.
func weighHeader(cells []string, below []profile, options Options) evidence {
	named := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	if _, ok := matchNames(named, options.Stored[len(named)]); ok {
		return looksLikeHeader
	}
	found, years := noEvidence, labelsYears(cells)
	for i, cell := range cells {
		var alone profile
		alone.observe(cell, 1)
		switch {
		case alone.filled == 0 || meansMissing(cell):
		case alone.words.count == 0 && !years:
			found |= looksLikeData
		case alone.words.count > 0 && below[i].filled > 0 && below[i].words.count == below[i].missing:
			found |= looksLikeHeader
		}
	}
	return found
}

// labelsYears recognises a header such as country,2023,2024.
func labelsYears(cells []string) bool {
	var years []int64
	for _, cell := range cells {
		if isNumber(cell) {
			year, _ := plainInt(cell)
			if year < 1900 || year > 2100 || len(years) > 0 && year != years[len(years)-1]+1 {
				return false
			}
			years = append(years, year)
		}
	}
	return len(years) > 1 && !isNumber(cells[0])
}

func (s *survey) startsWithHeader(options Options, warn warner) bool {
	header := s.decideHeader(options, warn)
	if header && s.repeats.count > 0 {
		warn("line %d repeats the header and was read as data; remove it if files were joined", s.repeats.line)
	}
	return header
}

func (s *survey) decideHeader(options Options, warn warner) bool {
	if options.Header != nil {
		return *options.Header
	}
	found := weighHeader(s.first, s.profiles, options)
	switch {
	case found == looksLikeHeader:
		return true
	case found == looksLikeData && len(s.titles) == 0:
		return false
	case len(s.titles) > 0 || found == noEvidence && s.dialect.format == formatCSV:
		warn("line %d, %s, was taken as the header; if it is data, set header=false", s.firstLine, s.dialect.show(s.first))
		return true
	}
	warn("line %d, %s, was taken as data; if it is the header, set header=true", s.firstLine, s.dialect.show(s.first))
	return false
}

// findTitles returns the rows above the header. Rows count as titles only when
// a header follows them: above data they are data with cells missing.
func findTitles(taken sample, d dialect, options Options) []row {
	if options.Header != nil && !*options.Header || !taken.splits() {
		return nil
	}
	// A spreadsheet pads a title with empty cells to the width of the table.
	start := slices.IndexFunc(taken.rows, func(r row) bool {
		return len(r.cells) == taken.width && countFilled(r.cells[1:]) > 0
	})
	if start < 0 || start > maxTitleRows {
		return nil
	}
	if taken.groupsColumns(start, options) {
		start++
	}
	if start == 0 {
		return nil
	}
	titles, header := taken.rows[:start], taken.rows[start]
	switch taken.weighRow(start, options) {
	case looksLikeHeader:
		return titles
	case noEvidence:
		setApart := header.line > titles[start-1].line+1
		headerExpected := d.format == formatCSV || options.Header != nil
		couldBeHeader := func(r row) bool { return countFilled(r.cells) > 1 || len(r.cells) == 2 }
		if setApart || headerExpected && !slices.ContainsFunc(titles, couldBeHeader) {
			return titles
		}
	}
	return nil
}

// groupsColumns recognises a row of a few labels that span the names in the next.
func (s sample) groupsColumns(index int, options Options) bool {
	if index+1 == len(s.rows) || 2*countFilled(s.rows[index].cells) > s.width {
		return false
	}
	next := s.rows[index+1].cells
	return len(next) == s.width && countFilled(next) == s.width && s.weighRow(index+1, options) == looksLikeHeader
}

func (s sample) weighRow(index int, options Options) evidence {
	below := survey{profiles: make([]profile, s.width)}
	for _, r := range s.rows[index+1:] {
		if len(r.cells) == s.width {
			below.observe(r.cells, r.line)
		}
	}
	return weighHeader(s.rows[index].cells, below.profiles, options)
}

// matchNames returns, for each stored column, its place among the names, if
// these are the stored names in any order.
func matchNames(names []string, stored []apitypes.Column) (places []int, ok bool) {
	if len(stored) == 0 {
		return nil, false
	}
	for _, column := range stored {
		place := placeOfName(names, column.Name)
		if place < 0 || slices.Contains(places, place) {
			return nil, false
		}
		places = append(places, place)
	}
	return places, true
}

// placeOfName prefers the exact name, since x and X may be two columns.
func placeOfName(names []string, name string) int {
	if name == "" {
		return -1
	}
	if place := slices.Index(names, name); place >= 0 {
		return place
	}
	return slices.IndexFunc(names, func(other string) bool { return sameName(name, other) })
}

var nameSeparators = strings.NewReplacer("_", " ", "-", " ")

// sameName lets Unit Price stand for unit_price.
func sameName(a, b string) bool {
	plain := func(name string) string { return strings.Join(strings.Fields(nameSeparators.Replace(name)), " ") }
	return strings.EqualFold(plain(a), plain(b))
}
