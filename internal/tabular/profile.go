package tabular

import (
	"regexp"
	"strings"
)

// sighting counts the cells of some kind, and keeps the first for a message.
type sighting struct {
	count, line int
	text        string
}

func (s *sighting) see(line int, text string) {
	if s.count == 0 || line < s.line {
		s.line, s.text = line, strings.Clone(text)
	}
	s.count++
}

func earliest(sightings ...sighting) (first sighting) {
	for _, s := range sightings {
		if s.count > 0 && (first.count == 0 || s.line < first.line) {
			first = s
		}
	}
	return first
}

// profile sums up the cells of a column in constant space. A cell that is not
// null is one of numbers, codes, amounts, dates, vagueDates and words.
type profile struct {
	filled     int
	numbers    sighting
	codes      sighting // digits that a number would not keep: 007, +4930123
	amounts    sighting // numbers with a unit: $5, 12%
	dates      sighting
	vagueDates sighting // with a two-digit year or a time of day
	words      sighting
	missing    int // those of the words that stand for no value

	only      [2]sighting // numbers that one style alone reads, by style
	ambiguous [2]sighting // numbers that the styles read differently, by the style in which they are fractions
	floats    [2]sighting // by style
	grouped   [2]sighting // by style
	inexact   sighting    // integers that a float would round
	shortened sighting    // what a spreadsheet makes of a long integer: 1.23457E+15

	dayFirst, monthFirst, eitherFirst sighting
}

// isNull covers the word too, as it is the same atom in a column of text.
func isNull(cell string) bool { return cell == "" || cell == "null" }

func (p *profile) observe(cell string, line int) {
	if isNull(cell) {
		return
	}
	p.filled++
	if n, ok := plainInt(cell); ok && -1<<53 <= n && n <= 1<<53 {
		p.numbers.see(line, cell)
		return
	}
	if p.observeNumber(cell, line) || p.observeDate(cell, line) {
		return
	}
	if isAmount(cell) {
		p.amounts.see(line, cell)
		return
	}
	p.words.see(line, cell)
	if meansMissing(cell) {
		p.missing++
	}
}

var shortenedInteger = regexp.MustCompile(`^\d[.,]\d{1,5}E\+[1-9]\d$`)

func (p *profile) observeNumber(cell string, line int) bool {
	var readings [2]number
	var valid [2]bool
	for style := range readings {
		readings[style], valid[style] = readNumber(cell, numberStyle(style))
	}
	if !valid[decimalPoint] && !valid[decimalComma] {
		return false
	}
	if readings[decimalPoint].isCode || readings[decimalComma].isCode {
		p.codes.see(line, cell)
		return true
	}
	p.numbers.see(line, cell)
	for style, n := range readings {
		switch other := 1 - style; {
		case !valid[style]:
			continue
		case !valid[other]:
			p.only[style].see(line, cell)
		case n.isFloat && !readings[other].isFloat:
			p.ambiguous[style].see(line, cell)
		}
		if n.isFloat {
			p.floats[style].see(line, cell)
		} else if !n.fitsFloat() {
			p.inexact.see(line, cell)
		}
		if n.isGrouped {
			p.grouped[style].see(line, cell)
		}
	}
	if strings.Contains(cell, "E+") && shortenedInteger.MatchString(cell) {
		p.shortened.see(line, cell)
	}
	return true
}

func (p *profile) observeDate(cell string, line int) bool {
	if !couldBeDate(cell) {
		return false
	}
	dayFirst, isDayFirst := readDate(cell, true)
	monthFirst, isMonthFirst := readDate(cell, false)
	switch {
	case !isDayFirst && !isMonthFirst:
		if !isVagueDate(cell) {
			return false
		}
		p.vagueDates.see(line, cell)
		return true
	case !isMonthFirst:
		p.dayFirst.see(line, cell)
	case !isDayFirst:
		p.monthFirst.see(line, cell)
	case dayFirst != monthFirst:
		p.eitherFirst.see(line, cell)
	}
	p.dates.see(line, cell)
	return true
}

// meansMissing recognises what people and programs write for no value.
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

// looksSpaceSeparated recognises lines such as those of an edge list, 12 345.
func looksSpaceSeparated(first string, p *profile) bool {
	for _, text := range []string{first, p.words.text} {
		fields, numbers := strings.Fields(text), 0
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
