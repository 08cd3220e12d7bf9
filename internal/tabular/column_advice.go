package tabular

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/loadoption"
	"github.com/ddbd/ddbd/internal/term"
)

// A fix is a change of options that a message advises for one column.
type fix struct {
	typeName string
	nulls    []string
	decimal  string
	skip     bool
	// isCertain is set if no other reading is likely. The certain fixes of all columns are advised
	// together, so that the user pastes one option and need not merge several lists of types.
	isCertain bool
}

// advice returns the options that make the fix, as they are written in a URL. They are to be added to
// the options already given, so the list of types includes the given ones.
func (t typeChooser) advice(f fix) string {
	file := t.file
	if f.isCertain {
		file.certain.Null = union(file.certain.Null, f.nulls)
		if f.typeName != "" {
			file.certain.Types[t.index] = f.typeName
			file.typesNeedNulls = file.typesNeedNulls || len(f.nulls) > 0
		}
	}
	options := loadoption.Options{Decimal: f.decimal}
	if f.typeName != "" {
		options.Types = slices.Clone(file.certain.Types)
		if f.decimal != "" { // The other columns' fixes are certain only with the mark that was detected.
			clear(options.Types)
			copy(options.Types, file.givenTypes)
		}
		options.Types[t.index] = f.typeName
	}
	if len(f.nulls) > 0 || f.typeName != "" && file.typesNeedNulls {
		options.Null = union(file.certain.Null, f.nulls)
	}
	if f.skip || f.typeName == typeFloat && t.stats.inexact.count > 0 {
		options.OnError = "skip"
	}
	return options.Query()
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// orderAdvice says how to choose between two types that differ in the order of day and month.
func (t typeChooser) orderAdvice(dayFirst, monthFirst string) string {
	nulls := t.stats.missingWords()
	return fmt.Sprintf("set %s if the day is first, or set %s if the month is",
		t.advice(fix{typeName: dayFirst, nulls: nulls}), t.advice(fix{typeName: monthFirst, nulls: nulls}))
}

// withNullAdvice returns a converter whose error for a word such as NULL says how to declare it a
// missing value.
func (t typeChooser) withNullAdvice(convert converter) converter {
	if t.stats.stray.count == 0 {
		return convert
	}
	t.advice(fix{nulls: t.stats.missingWords(), isCertain: true})
	return func(cell string) (term.Term, error) {
		value, err := convert(cell)
		if err != nil && mayMeanMissing(cell) {
			err = fmt.Errorf("%w; if it means no value, set %s", err, t.advice(fix{nulls: []string{cell}}))
		}
		return value, err
	}
}

// warnOfText explains why a column that is mostly numbers, amounts or dates is read as text, and
// advises options under which the file loads.
func (t typeChooser) warnOfText() {
	s := t.stats
	nulls := s.missingWords()
	values := s.filled - s.missing
	if nulls != nil {
		values = s.filled - s.stray.count
	}
	mostly := func(count int) bool { return 2*count >= values && count > 0 }
	numbers := s.numbers.count
	switch {
	case s.money.all.count > 0 && mostly(s.money.all.count+numbers) && s.words.count-s.missing <= s.money.all.count+numbers:
		t.warn("read as text, since %s on line %d is not a plain number; to read amounts of money, set %s",
			quote(s.money.all.text), s.money.all.line, t.adviseMoney())
	case s.times.all.count > 0 && mostly(s.times.all.count+s.dates.count):
		t.warnOfTimestamps()
	case nulls != nil && (numbers == values || s.dates.count == values) && values > 0:
		t.warnOfMissingWords()
	case mostly(numbers):
		typeName := typeInt
		if s.floats[decimalPoint].count+s.floats[decimalComma].count > s.ambiguous[decimalComma].count || s.hasFractionalCode {
			typeName = typeFloat
		}
		odd := earliest(s.words, s.codes, s.amounts, s.dates, s.vagueDates)
		t.warn("read as text, since %s on line %d is not a plain number as most cells are; %s",
			quote(odd.text), odd.line, t.adviseOnOddCells(typeName, numbers+s.codes.count))
	case mostly(s.dates.count):
		odd := earliest(s.words, s.codes, s.amounts, s.numbers, s.vagueDates)
		t.warn("read as text, since %s on line %d is not a date as most cells are; %s",
			quote(odd.text), odd.line, t.adviseOnOddCells(typeDate, s.dates.count))
	case s.amounts.count > 0 && mostly(s.amounts.count+numbers):
		t.warn("read as text, since %s on line %d is not a plain number; save the cells without a number format",
			quote(s.amounts.text), s.amounts.line)
	case mostly(s.vagueDates.count):
		t.warn("dates such as %s on line %d stay as typed, since they are not valid dates with a four-digit year; write them as ISO 8601",
			quote(s.vagueDates.text), s.vagueDates.line)
	}
}

func (t typeChooser) warnOfMissingWords() {
	cell := t.stats.stray
	t.warn("read as text, since %s on line %d is not a number or a date as the other cells are; if it means no value, set %s",
		quote(cell.text), cell.line, t.advice(fix{nulls: t.stats.missingWords(), isCertain: true}))
}

// warnOfTimestamps warns if a column of timestamps would not compare correctly as the text that it is.
func (t typeChooser) warnOfTimestamps() {
	s := t.stats
	fitting := s.times.all.count + s.dates.count
	order := t.timestampOrder()
	cell := s.times.unordered
	reason := "they are read as text, and so may not compare in order of time"
	example, _ := splitTimestamp(cell.text)
	switch {
	case example.hasShortYear:
		reason = "they have a two-digit year"
	case cell.count > 0:
	case t.file.hasTimezone:
		cell, reason = s.times.all, "the option timezone applies only to the type timestamp"
	case order.dayFirst.count+order.monthFirst.count+order.eitherFirst.count > 0:
		cell, reason = s.times.all, "other dates in the column are not in ISO 8601 form"
	case s.missingWords() != nil && fitting+s.stray.count == s.filled:
		t.warnOfMissingWords()
		return
	case fitting < s.filled:
		odd := earliest(s.stray, s.numbers, s.codes, s.amounts)
		t.warn("%s on line %d is not a timestamp as most cells are; %s", quote(odd.text), odd.line, t.adviseOnOddCells(typeTimestamp, fitting))
		return
	default:
		return
	}
	var advice string
	switch {
	case order.dayFirst.count > 0 && order.monthFirst.count > 0:
		advice = "some have the day first and some the month, so write them as ISO 8601"
	case s.times.named.count > 0 && !t.file.hasTimezone:
		advice = fmt.Sprintf("to convert them, give the type timestamp, and as timezone a place that uses the zone of %s", quote(s.times.named.text))
	case order.isUnknown() && fitting+s.stray.count == s.filled && (s.stray.count == 0 || s.missingWords() != nil):
		advice = t.orderAdvice(typeTimestampDayFirst, typeTimestampMonthFirst)
	case order.isUnknown():
		advice = "write them as ISO 8601"
	default:
		advice = "to convert them to UTC, set " + t.adviseType(typeTimestamp, fitting)
	}
	t.warn("dates such as %s on line %d stay as typed, since %s; %s", quote(cell.text), cell.line, reason, advice)
}

// adviseType returns the options that give the column a type which fitting of its cells have.
// They also deal with the other cells, so that the load is not refused.
func (t typeChooser) adviseType(typeName string, fitting int) string {
	nulls := t.stats.missingWords()
	if nulls != nil {
		fitting += t.stats.stray.count
	}
	if fitting < t.stats.filled {
		return t.advice(fix{typeName: typeName, nulls: nulls, skip: true}) + " (which leaves out the rows with other cells)"
	}
	return t.advice(fix{typeName: typeName, nulls: nulls, isCertain: true})
}

// adviseOnOddCells says what to do about a column of which only fitting cells have the type.
func (t typeChooser) adviseOnOddCells(typeName string, fitting int) string {
	s := t.stats
	switch {
	case fitting == s.filled && s.only[decimalPoint].count*s.only[decimalComma].count == 0 && !s.hasFractionalCode:
		return "to drop leading zeros and plus signs, set " + t.advice(fix{typeName: typeName})
	case fitting+s.stray.count == s.filled && s.stray.count > 0 && !s.hasProse &&
		!strings.ContainsAny(strings.Join(s.strayWords, ""), "0123456789"): // A word with digits is a value.
		return "correct such cells or, if they mean no value, set " + t.advice(fix{nulls: s.strayWords})
	}
	return "correct or empty such cells or, to leave their rows out, set " + t.advice(fix{typeName: typeName, skip: true})
}

// warnOfLostDigits warns of a number that has more digits than a float can hold.
func (t typeChooser) warnOfLostDigits(cell occurrences) {
	if cell.count > 0 {
		t.warn("%s on line %d loses digits as a float; to keep them, set %s", quote(cell.text), cell.line, t.advice(fix{typeName: typeText}))
	}
}

// warnOfVersions warns if trailing zeros seem to matter. They do not where every number is padded
// to the same width, as prices are.
func (t typeChooser) warnOfVersions() {
	padded, shortest := t.stats.padded, t.stats.shortest
	if padded.count > 0 && t.stats.paddedDecimals > t.stats.fewestDecimals {
		t.warn("%s on line %d became the same number as %s, although %s on line %d has fewer decimals; if these are versions or codes, set %s",
			quote(padded.text), padded.line, strings.TrimRight(strings.TrimRight(padded.text, "0"), ".,"),
			quote(shortest.text), shortest.line, t.advice(fix{typeName: typeText}))
	}
}
