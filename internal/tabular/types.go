package tabular

import (
	"cmp"
	"strings"
)

// typist chooses the type of one column and the way to read its cells.
type typist struct {
	*profile
	given, stored string // types; either may be empty
	delimiter     string
	fileStyle     numberStyle
	givenStyle    numberStyle
	warn          warner
}

func (t typist) choose() (string, converter) {
	name := cmp.Or(t.given, t.stored)
	if name == "" {
		name = t.infer()
	}
	var convert converter
	switch name {
	case typeInt, typeFloat:
		convert = t.numberConverter(name)
	case typeDate, typeDayFirst, typeMonthFirst:
		name, convert = t.dateConverter(name)
	case typeTerm:
		convert = convertTerm
	default:
		return name, convertText
	}
	if t.given == "" && t.stored != "" {
		return name, withAdvice(convert, "the column's stored type is "+t.stored+", which types overrides")
	}
	return name, convert
}

func (t typist) infer() string {
	switch t.filled {
	case 0:
		return ""
	case t.numbers.count:
		return t.inferNumber()
	case t.dates.count:
		return t.inferDate()
	}
	mostly := func(count int) bool { return 2*count >= t.filled-t.missing && count > 0 }
	switch {
	case mostly(t.numbers.count):
		odd := earliest(t.words, t.codes, t.amounts, t.dates, t.vagueDates)
		t.warn("read as text, since %s on line %d is not a plain number as most cells are; mend or empty such cells, or set types",
			quote(odd.text), odd.line)
	case mostly(t.dates.count):
		odd := earliest(t.words, t.codes, t.amounts, t.numbers, t.vagueDates)
		t.warn("read as text, since %s on line %d is not a date as most cells are; mend or empty such cells, or set types",
			quote(odd.text), odd.line)
	case t.amounts.count > 0 && mostly(t.amounts.count+t.numbers.count):
		t.warn("read as text, since %s on line %d is not a plain number; save the cells without a number format",
			quote(t.amounts.text), t.amounts.line)
	case mostly(t.vagueDates.count) && !isoTimestamp.MatchString(t.vagueDates.text):
		t.warn("dates such as %s on line %d stay as typed, since they have a two-digit year or a time; write them as ISO 8601",
			quote(t.vagueDates.text), t.vagueDates.line)
	}
	return typeText
}

// style returns the style that was given, else the one that the column shows, else the file's.
func (t typist) style() numberStyle {
	points, commas := t.only[decimalPoint].count, t.only[decimalComma].count
	switch {
	case t.givenStyle != unknownStyle:
		return t.givenStyle
	case commas > points:
		return decimalComma
	case points > 0:
		return decimalPoint
	case t.fileStyle == unknownStyle && t.ambiguous[decimalComma].count == 0:
		return decimalPoint
	}
	return t.fileStyle
}

const ambiguousCommaMend = "set decimal to point if the comma groups thousands, or to comma if a fraction follows it"

func (t typist) inferNumber() string {
	point, comma := t.only[decimalPoint], t.only[decimalComma]
	switch style := t.style(); {
	case t.givenStyle != unknownStyle && t.only[1-style].count > 0:
		odd := t.only[1-style]
		t.warn("read as text, since %s on line %d is not a number with the decimal mark %q", quote(odd.text), odd.line, decimalMarks[style])
	case point.count > 0 && comma.count > 0:
		t.warn("read as text, since %s on line %d and %s on line %d disagree on the decimal mark",
			quote(point.text), point.line, quote(comma.text), comma.line)
	case style == unknownStyle:
		cell := t.ambiguous[decimalComma]
		t.warn("read as text, since %s on line %d is ambiguous; %s", quote(cell.text), cell.line, ambiguousCommaMend)
	case t.floats[style].count == 0:
		return typeInt
	case t.inexact.count > 0:
		t.warn("read as text, since %s on line %d is not an integer, and a float would round %s on line %d",
			quote(t.floats[style].text), t.floats[style].line, quote(t.inexact.text), t.inexact.line)
	default:
		return typeFloat
	}
	return typeText
}

func (t typist) numberConverter(name string) converter {
	format := numberFormat{style: t.style(), takesCodes: t.given != ""}
	commaIsAmbiguous := t.ambiguous[decimalComma].count > 0 && styleShownBy(*t.profile) == unknownStyle
	switch {
	case t.givenStyle != unknownStyle:
	case commaIsAmbiguous && t.given == typeInt:
		format.style = decimalPoint
	case format.style == unknownStyle && t.given == typeFloat:
		format.style = decimalComma
	case format.style == unknownStyle:
		format.style, format.refusesCommas = decimalPoint, true
	default:
		t.warnOfNumberStyle(format.style)
	}
	if name == typeInt {
		return format.convertInt
	}
	if cell := t.shortened; cell.count > 0 && t.given == "" {
		t.warn("%s on line %d may be a long integer that a spreadsheet has rounded", quote(cell.text), cell.line)
	}
	return format.convertFloat
}

// warnOfNumberStyle shows how a cell was read, where it could mean something else.
func (t typist) warnOfNumberStyle(style numberStyle) {
	var cell sighting
	switch {
	case t.grouped[style].count > 0:
		cell = t.grouped[style]
	case style == decimalComma && t.delimiter != ";": // 1,5 may be a list
		cell = earliest(t.only[decimalComma], t.ambiguous[decimalComma])
	case style == decimalPoint && t.delimiter != "," && t.only[decimalPoint].count == 0 && t.fileStyle != decimalPoint:
		cell = t.ambiguous[decimalPoint]
	}
	if n, ok := readNumber(cell.text, style); ok && (t.given == "" || n.isGrouped) {
		t.warn("%s on line %d was read as the number %s, with %q as the decimal mark; if that is wrong, "+
			"set decimal, or set types to text", quote(cell.text), cell.line, n.text, decimalMarks[style])
	}
}

func (t typist) inferDate() string {
	switch {
	case t.dayFirst.count > 0 && t.monthFirst.count > 0:
		t.warn("dates stay as typed, since %s on line %d has the day first and %s on line %d the month",
			quote(t.dayFirst.text), t.dayFirst.line, quote(t.monthFirst.text), t.monthFirst.line)
	case t.dateOrderIsUnknown():
		t.warnOfDateOrder()
	default:
		return typeDate
	}
	return typeText
}

func (t typist) dateOrderIsUnknown() bool {
	return t.eitherFirst.count > 0 && t.dayFirst.count == 0 && t.monthFirst.count == 0
}

func (t typist) warnOfDateOrder() {
	t.warn("dates such as %s on line %d stay as typed, since day and month cannot be told apart; set types to %s or %s",
		quote(t.eitherFirst.text), t.eitherFirst.line, typeDayFirst, typeMonthFirst)
}

// dateConverter leaves an order that the cells show out of the type's name,
// since the next file may have another.
func (t typist) dateConverter(name string) (string, converter) {
	format := dateFormat{dayFirst: strings.HasSuffix(name, "dmy")}
	if name == typeDate {
		format.dayFirst = t.dayFirst.count >= t.monthFirst.count
		if format.keepsAmbiguous = t.dateOrderIsUnknown(); format.keepsAmbiguous {
			t.warnOfDateOrder()
		}
	}
	return name, format.convert
}
