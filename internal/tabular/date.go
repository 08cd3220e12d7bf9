package tabular

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// date is a day that exists.
type date struct{ year, month, day int }

func (d date) time() time.Time {
	return time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
}

func (d date) iso() string { return d.time().Format(time.DateOnly) }

// couldBeDate spares most words the parsing.
func couldBeDate(cell string) bool {
	if len(cell) < len("1/2/24") || len(cell) > 40 {
		return false
	}
	return isDigit(cell[0]) || isDigit(cell[len(cell)-1]) && cell[len(cell)-len(" 2024")] == ' '
}

// readDate reads a date with a four-digit year, in numbers or with an English month.
// The order matters only where the year is last and the month a number.
func readDate(cell string, dayFirst bool) (date, bool) {
	a, b, c, mark := splitDate(cell)
	var year, month, day string
	switch {
	case len(a) == 4 && allDigits(a):
		if mark == '.' && len(cell) < len("2024.01.05") { // 2024.1.5 is a version
			return date{}, false
		}
		year, month, day = a, b, c
	case !allDigits(a) || !dayFirst && allDigits(b):
		year, month, day = c, a, b
	default:
		year, month, day = c, b, a
	}
	if len(year) != 4 || len(day) > 2 || day == "" || !allDigits(year) || !allDigits(day) || mark == ' ' && allDigits(month) {
		return date{}, false
	}
	d := date{month: readMonth(month)}
	d.year, _ = strconv.Atoi(year)
	d.day, _ = strconv.Atoi(day)
	return d, d.year >= 1000 && 1 <= d.month && d.month <= 12 && d.time().Day() == d.day
}

// splitDate cuts a cell in three at the first kind of mark that it has.
func splitDate(cell string) (a, b, c string, mark byte) {
	i := strings.IndexAny(cell, "-/. ")
	if i < 0 {
		return "", "", "", 0
	}
	b, c, _ = strings.Cut(cell[i+1:], cell[i:i+1])
	return cell[:i], strings.TrimSuffix(b, ","), c, cell[i]
}

// readMonth returns 0 for what is no month.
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

var vagueDate = regexp.MustCompile(`^(?:\d\d?/\d\d?/\d\d|\d\d\.\d\d\.\d\d|\d\d?-(?:\d\d|[A-Za-z]{3})-\d\d)$` +
	`|^(?:\d\d?[-/.]\d\d?[-/.](?:\d\d|\d{4})|\d{4}[-/]\d\d?[-/]\d\d?)[ T]\d\d?:\d\d`)

// isVagueDate recognises a date that has no one ISO form: its year is short, or a time follows it.
func isVagueDate(cell string) bool {
	return strings.ContainsAny(cell[1:len("2024-")], "-/.") && vagueDate.MatchString(cell)
}

var isoTimestamp = regexp.MustCompile(`^\d{4}-\d\d-\d\d[ T]\d\d:`)
