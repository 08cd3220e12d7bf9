package tabular

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// date is a calendar date.
type date struct{ year, month, day int }

func (d date) time() time.Time {
	return time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
}

func (d date) iso() string { return d.time().Format(time.DateOnly) }

// couldBeDate is a cheap test that rules out most text before readDate is tried.
func couldBeDate(cell string) bool {
	if len(cell) < len("1/2/24") || len(cell) > 40 {
		return false
	}
	// A date starts with a digit, or starts with a month's name and ends with the year.
	return isDigit(cell[0]) || isDigit(cell[len(cell)-1]) && cell[len(cell)-len(" 2024")] == ' '
}

// readDate parses a valid date with a four-digit year, whose month is a number or an English
// name. dayFirst matters only if the year comes last and the month is a number.
func readDate(cell string, dayFirst bool) (date, bool) {
	first, second, third, separator := splitDate(cell)
	var year, month, day string
	switch {
	case len(first) == 4 && allDigits(first):
		if separator == '.' && len(cell) < len("2024.01.05") { // 2024.1.5 is a version
			return date{}, false
		}
		year, month, day = first, second, third
	case !allDigits(first) || !dayFirst && allDigits(second):
		year, month, day = third, first, second
	default:
		year, month, day = third, second, first
	}
	if len(year) != 4 || !allDigits(year) {
		return date{}, false
	}
	if day == "" || len(day) > 2 || !allDigits(day) {
		return date{}, false
	}
	if separator == ' ' && allDigits(month) { // 1 2 2024 is a list of numbers
		return date{}, false
	}
	d := date{month: readMonth(month)}
	d.year, _ = strconv.Atoi(year)
	d.day, _ = strconv.Atoi(day)
	inRange := d.year >= 1000 && 1 <= d.month && d.month <= 12
	// time.Date moves a day that does not exist, such as 30 February, into another month.
	return d, inRange && d.time().Day() == d.day
}

// splitDate cuts a cell into three parts. The separator is the first hyphen, slash, dot or
// space in it.
func splitDate(cell string) (first, second, third string, separator byte) {
	i := strings.IndexAny(cell, "-/. ")
	if i < 0 {
		return "", "", "", 0
	}
	second, third, _ = strings.Cut(cell[i+1:], cell[i:i+1])
	return cell[:i], strings.TrimSuffix(second, ","), third, cell[i]
}

// readMonth parses a month's number, or its English name in full or in three letters. It
// returns 0 for any other text.
func readMonth(text string) int {
	if len(text) <= 2 && allDigits(text) {
		month, _ := strconv.Atoi(text)
		return month
	}
	for month := time.January; month <= time.December; month++ {
		if name := month.String(); strings.EqualFold(text, name) || strings.EqualFold(text, name[:3]) {
			return int(month)
		}
	}
	return 0
}

// vagueDate matches a date with a two-digit year, or the start of a date with a time of day.
var vagueDate = regexp.MustCompile(`^(?:\d\d?/\d\d?/\d\d|\d\d\.\d\d\.\d\d|\d\d?-(?:\d\d|[A-Za-z]{3})-\d\d)$` +
	`|^(?:\d\d?[-/.]\d\d?[-/.](?:\d\d|\d{4})|\d{4}[-/]\d\d?[-/]\d\d?)[ T]\d\d?:\d\d`)

// isVagueDate reports whether cell is a date that cannot be converted to one ISO date, because
// its year has two digits or a time follows it. The cell must have passed couldBeDate.
func isVagueDate(cell string) bool {
	return strings.ContainsAny(cell[1:len("2024-")], "-/.") && vagueDate.MatchString(cell)
}

// dateOrderStats summarises what the dates of a column show of the order of day and month.
type dateOrderStats struct {
	dayFirst    occurrences // dates that are valid only with the day first: 31/12/2024
	monthFirst  occurrences // dates that are valid only with the month first: 12/31/2024
	eitherFirst occurrences // dates that are valid, and differ, in both orders: 1/2/2024
}

// observe counts cell if text, the part of it before any time, is a date. It reports whether it is.
func (s *dateOrderStats) observe(text, cell string, line int) bool {
	dayFirst, isDayFirst := readDate(text, true)
	if isDayFirst && allDigits(text[:len("2024")]) {
		return true
	}
	monthFirst, isMonthFirst := readDate(text, false)
	switch {
	case !isDayFirst && !isMonthFirst:
		return false
	case !isMonthFirst:
		s.dayFirst.add(line, cell)
	case !isDayFirst:
		s.monthFirst.add(line, cell)
	case dayFirst != monthFirst:
		s.eitherFirst.add(line, cell)
	}
	return true
}

func (s *dateOrderStats) isUnknown() bool {
	return s.eitherFirst.count > 0 && s.dayFirst.count == 0 && s.monthFirst.count == 0
}
