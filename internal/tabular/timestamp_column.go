package tabular

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // The names of zones must work on a machine that has no database of them.

	"github.com/ddbd/ddbd/internal/term"
)

// loadZone returns the zone that the option timezone names. It returns UTC for "".
func loadZone(name string) (*time.Location, bool) {
	// In a URL, a plus sign that is not escaped arrives as a space.
	if offset, ok := readOffset(strings.Replace(name, " ", "+", 1)); ok {
		return time.FixedZone(name, offset), true
	}
	zone, err := time.LoadLocation(name)
	return zone, err == nil && name != "Local" // The server's own zone would surprise a client.
}

// timeStats summarises the cells of a column that have a date and a time of day.
type timeStats struct {
	all occurrences
	// unordered counts the cells that may not compare correctly as text: those with an offset,
	// those not in ISO 8601 form, and those laid out differently from the first.
	unordered occurrences
	named     occurrences // cells whose zone is an abbreviation with several meanings, such as IST
	layout    isoLayout
	order     dateOrderStats
}

// isoLayout has the features in which ISO 8601 timestamps must agree to sort correctly as text.
type isoLayout struct {
	separator byte
	length    int // 0 if there is no zone, because then a shorter timestamp sorts correctly
}

// observe counts cell if it is a timestamp, and reports whether it is.
func (s *timeStats) observe(cell string, line int) bool {
	ts, ok := splitTimestamp(cell)
	if !ok || !s.order.observe(ts.date, cell, line) {
		return false
	}
	isISO := startsAsISOTimestamp(cell) && !strings.HasSuffix(cell, "M") && !strings.HasSuffix(cell, "m")
	var layout isoLayout
	if isISO {
		layout.separator = cell[len(time.DateOnly)]
	}
	if ts.hasOffset {
		layout.length = len(cell)
	}
	if s.all.count == 0 {
		s.layout = layout
	}
	s.all.add(line, cell)
	if ts.abbreviation != "" {
		s.named.add(line, cell)
	}
	if !isISO || ts.offset != 0 || ts.abbreviation != "" || layout != s.layout {
		s.unordered.add(line, cell)
	}
	return true
}

func startsAsISOTimestamp(cell string) bool {
	return len(cell) >= len("2024-01-31T09:05") && cell[4] == '-' && cell[7] == '-' && cell[13] == ':' &&
		(cell[10] == 'T' || cell[10] == ' ') && allDigits(cell[:4]) && allDigits(cell[5:7])
}

// timestampFormat says how the timestamps of one column are read. They are stored in UTC with
// whole seconds, so that their order as text is their order in time.
type timestampFormat struct {
	dayFirst bool
	// orderAdvice is set if nothing shows whether the day is first. It says how to choose.
	orderAdvice string
	zone        *time.Location
	warn        warnFunc

	dayCount, fraction, shortYear, repeatedHour sync.Once // Each warning is given once.
}

func (f *timestampFormat) convert(cell string) (term.Term, error) {
	spelt, isDayCount := readDayCount(cell)
	if isDayCount {
		f.dayCount.Do(func() { f.warn("numbers were read as a spreadsheet's counts of days, so %s is %s", quote(cell), spelt) })
	} else {
		spelt = punctuate(cell)
	}
	ts, isSplit := splitTimestamp(spelt)
	d, isDate := readDate(ts.date, f.dayFirst)
	switch {
	case (!isSplit || !isDate) && f.dayFirst:
		return nil, errors.New("is not a timestamp such as 2024-12-31T09:05:00+01:00 or 31/12/2024 9:05")
	case !isSplit || !isDate:
		return nil, errors.New("is not a timestamp such as 2024-12-31T09:05:00+01:00 or 12/31/2024 9:05")
	case f.orderAdvice != "":
		if swapped, _ := readDate(ts.date, !f.dayFirst); swapped != d {
			return nil, errors.New("is ambiguous, since day and month cannot be told apart; " + f.orderAdvice)
		}
	}
	clock := time.Date(d.year, time.Month(d.month), d.day, ts.hour, ts.minute, ts.second, 0, time.UTC)
	instant, err := f.locate(clock, ts, cell)
	if err != nil {
		return nil, err
	}
	if instant.Year() > 9999 {
		return nil, errors.New("is after the year 9999 in UTC")
	}
	text := instant.Format(time.RFC3339)
	if ts.hasFraction {
		f.fraction.Do(func() { f.warn("fractions of a second were dropped, so %s is %s", quote(cell), text) })
	}
	if ts.hasShortYear {
		f.shortYear.Do(func() { f.warn("two-digit years were read as 1969 to 2068, so %s is %s", quote(cell), text) })
	}
	return term.Atom(text), nil
}

// locate returns the instant, in UTC, at which the clocks of the cell's zone show clock.
func (f *timestampFormat) locate(clock time.Time, ts timestamp, cell string) (time.Time, error) {
	if ts.hasOffset || f.zone == time.UTC && ts.abbreviation == "" {
		return clock.Add(-time.Duration(ts.offset) * time.Second), nil
	}
	// Near a change of the clocks, the offsets before and after it are both candidates.
	var candidates, matches []time.Time
	for _, shift := range [...]time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := clock.Add(shift).In(f.zone).Zone()
		instant := clock.Add(-time.Duration(offset) * time.Second)
		candidates = append(candidates, instant)
		name, actual := instant.In(f.zone).Zone()
		if actual == offset && (ts.abbreviation == "" || ts.abbreviation == name) {
			matches = append(matches, instant)
		}
	}
	switch {
	case len(matches) == 0 && ts.abbreviation != "":
		return clock, fmt.Errorf("has the zone %s, which %s does not use at that time; set timezone to the name of a place that does",
			ts.abbreviation, f.zone)
	case len(matches) == 0 && !ts.hasClock: // The day starts when the clocks go forward.
		return candidates[0], nil
	case len(matches) == 0:
		return clock, fmt.Errorf("does not exist in %s, because the clocks went forward; correct the cell, or set timezone to a fixed offset", f.zone)
	case len(matches) == 2 && !matches[0].Equal(matches[1]):
		f.repeatedHour.Do(func() {
			f.warn("%s occurs twice in %s, because the clocks went back; such times were read as the earlier one", quote(cell), f.zone)
		})
	}
	return matches[0], nil
}

// timestampConverter returns the converter for the type timestamp, with or without an order.
func (t typeChooser) timestampConverter(typeName string) converter {
	format := &timestampFormat{dayFirst: typeName == typeTimestampDayFirst, zone: t.file.zone, warn: t.warnOfRow}
	if typeName == typeTimestamp {
		order := t.timestampOrder()
		format.dayFirst = order.dayFirst.count >= order.monthFirst.count
		if order.dayFirst.count+order.monthFirst.count == 0 {
			format.orderAdvice = t.orderAdvice(typeTimestampDayFirst, typeTimestampMonthFirst)
		}
	}
	return format.convert
}

// timestampOrder returns what the column's dates, with or without a time, show of the order of
// day and month.
func (t typeChooser) timestampOrder() dateOrderStats {
	order := t.stats.times.order
	order.dayFirst.count += t.stats.order.dayFirst.count
	order.monthFirst.count += t.stats.order.monthFirst.count
	order.eitherFirst.count += t.stats.order.eitherFirst.count
	return order
}
