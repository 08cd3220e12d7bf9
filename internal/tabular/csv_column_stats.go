package tabular

import (
	"regexp"
	"strings"
)

// columnStats summarises the cells of a CSV column in constant space, for inferring its type.
// A cell that is not null is counted in exactly one of numbers, codes, amounts, dates,
// vagueDates and words.
type columnStats struct {
	filled     int // the number of cells that are not null
	numbers    occurrences
	codes      occurrences // numbers that would lose a leading zero or plus sign: 007, +4930123
	amounts    occurrences // numbers with a unit: $5, 12%
	dates      occurrences
	vagueDates occurrences // dates with a two-digit year or a time of day
	words      occurrences // any other text
	missing    int         // the number of words that mean "no value", such as N/A

	declaredNulls int // the number of cells that the option null lists

	// The arrays are indexed by numberStyle, which says whether the decimal mark is a point or
	// a comma.
	only      [2]occurrences // numbers that are valid only in this style
	ambiguous [2]occurrences // numbers such as 1,234 that are fractions in this style and integers in the other
	floats    [2]occurrences // numbers that are floats in this style
	grouped   [2]occurrences // numbers that have thousands separators in this style
	inexact   occurrences    // integers that a float would round
	shortened occurrences    // floats that may be long integers that a spreadsheet rounded: 1.23457E+15

	order dateOrderStats
	oddities
}

// isNull reports whether a cell has no value. The word null counts too, because in a column of
// text it would become the same atom as an empty cell.
func isNull(cell string) bool { return cell == "" || cell == "null" }

// observe adds a cell to the statistics.
func (s *columnStats) observe(cell string, line int) {
	if isNull(cell) {
		return
	}
	s.filled++
	if n, ok := parseSimpleInt(cell); ok && -1<<53 <= n && n <= 1<<53 {
		s.numbers.add(line, cell)
		return
	}
	if s.observeNumber(cell, line) || s.observeDate(cell, line) {
		return
	}
	if isAmount(cell) {
		s.amounts.add(line, cell)
		s.money.observe(cell, line)
		return
	}
	s.words.add(line, cell)
	s.observeWord(cell, line)
	if meansMissing(cell) {
		s.missing++
	}
}

var shortenedInteger = regexp.MustCompile(`^\d[.,]\d{1,5}E\+[1-9]\d$`)

// observeNumber counts cell if it is a number in either style, and reports whether it is.
func (s *columnStats) observeNumber(cell string, line int) bool {
	var readings [2]number
	var valid [2]bool
	readings[decimalPoint], valid[decimalPoint] = readNumber(cell, decimalPoint)
	// A point can group thousands only before three digits.
	if decimals := readings[decimalPoint].decimals; decimals == 0 || decimals == 3 {
		readings[decimalComma], valid[decimalComma] = readNumber(cell, decimalComma)
	}
	if !valid[decimalPoint] && !valid[decimalComma] {
		return false
	}
	if readings[decimalPoint].isCode || readings[decimalComma].isCode {
		s.codes.add(line, cell)
		s.hasFractionalCode = s.hasFractionalCode || readings[decimalPoint].isFloat || readings[decimalComma].isFloat
		return true
	}
	s.numbers.add(line, cell)
	for style, n := range readings {
		other := 1 - style
		switch {
		case !valid[style]:
			continue
		case !valid[other]:
			s.only[style].add(line, cell)
		case n.isFloat && !readings[other].isFloat:
			s.ambiguous[style].add(line, cell)
		}
		if n.isFloat {
			s.floats[style].add(line, cell)
		} else if !n.fitsFloat() {
			s.inexact.add(line, cell)
		}
		if n.decimals > 0 && !valid[other] {
			s.observeFraction(n, cell, line)
		}
		if n.isGrouped {
			s.grouped[style].add(line, cell)
		}
	}
	if strings.Contains(cell, "E+") && shortenedInteger.MatchString(cell) {
		s.shortened.add(line, cell)
	}
	return true
}

// observeDate counts cell if it is a date, and reports whether it is.
func (s *columnStats) observeDate(cell string, line int) bool {
	if !couldBeDate(cell) {
		return false
	}
	switch {
	case startsAsISOTimestamp(cell) && s.times.observe(cell, line):
		s.vagueDates.add(line, cell)
	case s.order.observe(cell, cell, line):
		s.dates.add(line, cell)
	case isVagueDate(cell):
		s.vagueDates.add(line, cell)
		if !s.times.observe(cell, line) {
			s.observeWord(cell, line)
		}
	default:
		return false
	}
	return true
}

// meansMissing reports whether cell is one of the words that people and programs write for a
// missing value.
func meansMissing(cell string) bool {
	if len(cell) > len("#VALUE!") {
		return false
	}
	switch cell {
	case "NA", "N/A", "n/a", "NULL", "None", "NaN", "nan", "-", "--", "?", `\N`, "#N/A", "#VALUE!", "#DIV/0!", "#REF!":
		return true
	}
	return false
}

// looksSpaceSeparated reports whether a single column seems to hold several values separated
// by spaces, as the line "12 345" of an edge list does. first is the column's first cell.
func looksSpaceSeparated(first string, s *columnStats) bool {
	for _, text := range []string{first, s.words.text} {
		fields := strings.Fields(text)
		numbers := 0
		for _, field := range fields {
			if isNumber(field) {
				numbers++
			}
		}
		if len(fields) > 1 && 2*numbers >= len(fields) {
			return true
		}
	}
	return false
}

// detectNumberStyle returns the style that some numbers in the columns require. It returns
// unknownStyle if none requires a style, or if they require both.
func detectNumberStyle(columns ...columnStats) numberStyle {
	var points, commas bool
	for i := range columns {
		points = points || columns[i].only[decimalPoint].count > 0
		commas = commas || columns[i].only[decimalComma].count > 0
	}
	switch {
	case points == commas:
		return unknownStyle
	case commas:
		return decimalComma
	}
	return decimalPoint
}
