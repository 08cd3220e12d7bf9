package tabular

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// timestamp is a cell that has been cut into a date, a time of day and a zone. The date is still
// text, because the order of its day and month depends on the rest of the column.
type timestamp struct {
	date                 string // in a form for readDate
	hour, minute, second int
	offset               int    // seconds east of UTC, if hasOffset is set
	abbreviation         string // the name of the zone, such as BST, if the offset is not known

	hasClock, hasOffset bool
	hasFraction         bool // the cell has a fraction of a second that is not zero
	hasShortYear        bool // the year has two digits, so its century was assumed
}

// zoneHours has the offsets of the abbreviations that have only one meaning in common use.
var zoneHours = map[string]int{
	"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9,
	"EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8,
}

// splitTimestamp parses a date with a time of day, or a date alone. It does not check the date.
func splitTimestamp(cell string) (ts timestamp, ok bool) {
	const maxLength = 100
	if len(cell) > maxLength {
		return ts, false
	}
	colon := strings.IndexByte(cell, ':')
	if colon < 0 {
		ts.setDate(cell)
		return ts, true
	}
	start := len(strings.TrimRight(cell[:colon], "0123456789"))
	if colon-start == len("2024") { // A web server's log has 31/Jan/2024:09:05:00.
		start = colon + 1
	}
	rest, ok := ts.cutClock(cell[start:])
	if !ok || start == 0 {
		return ts, false
	}
	year, ok := ts.readSuffixes(rest)
	date := strings.TrimSuffix(strings.TrimRight(cell[:start-1], ", "), " at")
	ts.setDate(date + year)
	isEndOfDay := ts.hour == 24 && ts.minute == 0 && ts.second == 0
	isInRange := (ts.hour < 24 || isEndOfDay) && ts.minute < 60 && ts.second < 60
	return ts, ok && isInRange && strings.Contains("Tt _:", cell[start-1:start])
}

// cutClock reads the hours, the minutes, and any seconds and fraction at the start of text.
func (ts *timestamp) cutClock(text string) (rest string, ok bool) {
	hour, rest := cutDigits(text)
	minute, rest := cutDigits(strings.TrimPrefix(rest, ":"))
	second := "00"
	if strings.HasPrefix(rest, ":") {
		second, rest = cutDigits(rest[1:])
		if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') && isDigit(rest[1]) {
			var fraction string
			fraction, rest = cutDigits(rest[1:])
			ts.hasFraction = strings.Trim(fraction, "0") != ""
		}
	}
	ts.hasClock = true
	ts.hour, _ = strconv.Atoi(hour)
	ts.minute, _ = strconv.Atoi(minute)
	ts.second, _ = strconv.Atoi(second)
	return rest, hour != "" && len(hour) <= 2 && len(minute) == 2 && len(second) == 2
}

// readSuffixes reads what may follow the clock: AM or PM, a zone, and the year, which the
// date command prints last. It returns that year after a space.
func (ts *timestamp) readSuffixes(text string) (year string, ok bool) {
	for {
		text = trim(text)
		if text == "" {
			return year, true
		}
		length := 1
		for length < len(text) && !strings.ContainsRune(" +-([", rune(text[length])) {
			length++
		}
		word := strings.ToUpper(strings.ReplaceAll(text[:length], ".", ""))
		switch {
		case text[0] == '(' || text[0] == '[': // the zone's name, as in +01:00[Europe/Oslo]
			return year, ts.hasOffset
		case word == "AM" || word == "PM":
			ok = ts.hour <= 12
			ts.hour %= 12
			if word == "PM" {
				ts.hour += 12
			}
		case len(word) == len("2024") && allDigits(word):
			ok = year == ""
			year = " " + word
		default:
			ok = ts.readZone(word)
		}
		if !ok {
			return "", false
		}
		text = text[length:]
	}
}

// readZone reads an offset or an abbreviation. A cell may have both, as in GMT+2 or +0100 CET,
// and then the offset counts.
func (ts *timestamp) readZone(word string) bool {
	if offset, ok := readOffset(word); ok {
		agrees := ts.offset == 0 || ts.offset == offset
		ts.offset, ts.hasOffset = offset, true
		return agrees
	}
	hours, known := zoneHours[word]
	switch {
	case ts.hasOffset:
	case known:
		ts.offset, ts.hasOffset = hours*3600, true
	default:
		ts.abbreviation = word
	}
	return known || 3 <= len(word) && len(word) <= 5 && strings.Trim(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
}

// readOffset parses +2, +02, +0200 or +02:00, or the same with a minus sign, as seconds.
func readOffset(text string) (seconds int, ok bool) {
	if len(text) < 2 || text[0] != '+' && text[0] != '-' {
		return 0, false
	}
	hourText, minuteText, hasColon := strings.Cut(text[1:], ":")
	if !hasColon && len(hourText) == len("0200") {
		hourText, minuteText = hourText[:2], hourText[2:]
	} else if !hasColon {
		minuteText = "00"
	}
	hours, _ := strconv.Atoi(hourText)
	minutes, _ := strconv.Atoi(minuteText)
	seconds = hours*3600 + minutes*60
	if text[0] == '-' {
		seconds = -seconds
	}
	isWellFormed := hourText != "" && allDigits(hourText) && len(minuteText) == 2 && allDigits(minuteText)
	return seconds, isWellFormed && hours <= 18 && minutes < 60
}

var (
	weekdayPrefix = regexp.MustCompile(`^(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? `)
	ordinalSuffix = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b`)
	shortYearDate = regexp.MustCompile(`^(\d\d?[-/. ](?:\d\d?|[A-Za-z]{3})[-/. ])(\d\d)$`)
)

// setDate records the date without its weekday and ordinal suffix, and with a four-digit year.
func (ts *timestamp) setDate(text string) {
	if strings.Contains(text, " ") {
		text = weekdayPrefix.ReplaceAllString(strings.Join(strings.Fields(text), " "), "")
		text = ordinalSuffix.ReplaceAllString(text, "$1")
	}
	ts.date = text
	if len(text) > len("31-Jan-24") {
		return
	}
	if match := shortYearDate.FindStringSubmatch(text); match != nil {
		ts.hasShortYear = true
		ts.date = match[1] + "20" + match[2]
		if match[2] >= "69" { // as in POSIX
			ts.date = match[1] + "19" + match[2]
		}
	}
}

var compactTimestamp = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:[T _]?(\d\d)(\d\d)(\d\d)(\D.*)?)?$`)

// punctuate rewrites a timestamp that has only digits, such as 20240131T090500Z or a Unix time in
// seconds or milliseconds, for splitTimestamp. It returns any other cell unchanged.
func punctuate(cell string) string {
	digits, _ := cutDigits(cell)
	if len(digits) < len("20240131") {
		return cell
	}
	count, err := strconv.ParseInt(cell, 10, 64)
	switch {
	case err == nil && (len(cell) == 9 || len(cell) == 10):
		return time.Unix(count, 0).UTC().Format(time.RFC3339)
	case err == nil && len(cell) == 13:
		return time.UnixMilli(count).UTC().Format(time.RFC3339Nano)
	case len(cell) == len("20240131"):
		return compactTimestamp.ReplaceAllString(cell, "$1-$2-$3")
	}
	return compactTimestamp.ReplaceAllString(cell, "$1-$2-$3 $4:$5:$6$7")
}

// readDayCount rewrites a spreadsheet's count of days, such as 45322.378472, for splitTimestamp.
func readDayCount(cell string) (text string, ok bool) {
	days, fraction := cutDigits(cell)
	if len(days) != len("45322") || fraction != "" && (fraction[0] != '.' && fraction[0] != ',' || !allDigits(fraction[1:])) {
		return "", false
	}
	count, _ := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	dayZero := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	return dayZero.Add(time.Duration(count * float64(24*time.Hour))).Round(time.Second).Format(time.DateTime), true
}

func cutDigits(text string) (digits, rest string) {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return text[:n], text[n:]
}
