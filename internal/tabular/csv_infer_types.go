package tabular

import (
	"cmp"
	"strings"
)

// typeChooser chooses the type of one column and the converter for its cells.
type typeChooser struct {
	stats      *columnStats
	given      string // the type that the options give, or ""
	stored     string // the column's type in the existing relation, or ""
	delimiter  string
	fileStyle  numberStyle // the decimal mark that the numbers of all columns show
	givenStyle numberStyle // the style that the options give
	warn       warnFunc
}

// choose returns the column's type and converter. A given type wins over the stored type, and
// the type is inferred only if there is neither.
func (t typeChooser) choose() (string, converter) {
	typeName := cmp.Or(t.given, t.stored)
	if typeName == "" {
		typeName = t.infer()
	}
	var convert converter
	switch typeName {
	case typeInt, typeFloat:
		convert = t.numberConverter(typeName)
	case typeDate, typeDayFirst, typeMonthFirst:
		typeName, convert = t.dateConverter(typeName)
	case typeTerm:
		convert = convertTerm
	default:
		return typeName, convertText
	}
	if t.given == "" && t.stored != "" {
		return typeName, withAdvice(convert, "the column's stored type is "+t.stored+", which types overrides")
	}
	return typeName, convert
}

// infer returns the type that fits every cell, or "" if all cells are null. It warns if a
// column becomes text although most of its cells are numbers or dates.
func (t typeChooser) infer() string {
	switch t.stats.filled {
	case 0:
		return ""
	case t.stats.numbers.count:
		return t.inferNumber()
	case t.stats.dates.count:
		return t.inferDate()
	}
	mostly := func(count int) bool { return 2*count >= t.stats.filled-t.stats.missing && count > 0 }
	switch {
	case mostly(t.stats.numbers.count):
		odd := earliest(t.stats.words, t.stats.codes, t.stats.amounts, t.stats.dates, t.stats.vagueDates)
		t.warn("read as text, since %s on line %d is not a plain number as most cells are; correct or empty such cells, or set types",
			quote(odd.text), odd.line)
	case mostly(t.stats.dates.count):
		odd := earliest(t.stats.words, t.stats.codes, t.stats.amounts, t.stats.numbers, t.stats.vagueDates)
		t.warn("read as text, since %s on line %d is not a date as most cells are; correct or empty such cells, or set types",
			quote(odd.text), odd.line)
	case t.stats.amounts.count > 0 && mostly(t.stats.amounts.count+t.stats.numbers.count):
		t.warn("read as text, since %s on line %d is not a plain number; save the cells without a number format",
			quote(t.stats.amounts.text), t.stats.amounts.line)
	case mostly(t.stats.vagueDates.count) && !isoTimestamp.MatchString(t.stats.vagueDates.text):
		t.warn("dates such as %s on line %d stay as typed, since they have a two-digit year or a time; write them as ISO 8601",
			quote(t.stats.vagueDates.text), t.stats.vagueDates.line)
	}
	return typeText
}

// style returns the number style of the column, which says whether its decimal mark is a
// point or a comma. It is the style that the options give, or else the style that the
// column's own numbers show, or else the style of the file.
func (t typeChooser) style() numberStyle {
	points := t.stats.only[decimalPoint].count
	commas := t.stats.only[decimalComma].count
	switch {
	case t.givenStyle != unknownStyle:
		return t.givenStyle
	case commas > points:
		return decimalComma
	case points > 0:
		return decimalPoint
	case t.fileStyle == unknownStyle && t.stats.ambiguous[decimalComma].count == 0:
		return decimalPoint
	}
	return t.fileStyle
}

const ambiguousCommaHint = "set decimal to point if the comma groups thousands, or to comma if a fraction follows it"

// inferNumber returns the type of a column whose cells are all numbers. It falls back to text,
// with a warning, if conversion could change a value.
func (t typeChooser) inferNumber() string {
	point := t.stats.only[decimalPoint]
	comma := t.stats.only[decimalComma]
	style := t.style()
	switch {
	case t.givenStyle != unknownStyle && t.stats.only[1-style].count > 0:
		odd := t.stats.only[1-style]
		t.warn("read as text, since %s on line %d is not a number with the decimal mark %q", quote(odd.text), odd.line, decimalMarks[style])
	case point.count > 0 && comma.count > 0:
		t.warn("read as text, since %s on line %d and %s on line %d disagree on the decimal mark",
			quote(point.text), point.line, quote(comma.text), comma.line)
	case style == unknownStyle:
		cell := t.stats.ambiguous[decimalComma]
		t.warn("read as text, since %s on line %d is ambiguous; %s", quote(cell.text), cell.line, ambiguousCommaHint)
	case t.stats.floats[style].count == 0:
		return typeInt
	case t.stats.inexact.count > 0:
		t.warn("read as text, since %s on line %d is not an integer, and a float would round %s on line %d",
			quote(t.stats.floats[style].text), t.stats.floats[style].line, quote(t.stats.inexact.text), t.stats.inexact.line)
	default:
		return typeFloat
	}
	return typeText
}

// numberConverter returns the converter for the type int or float. A given type resolves an
// ambiguous comma: 1,234 is 1234 in an int column and 1.234 in a float column.
func (t typeChooser) numberConverter(typeName string) converter {
	format := numberFormat{style: t.style(), acceptsCodes: t.given != ""}
	commaIsAmbiguous := t.stats.ambiguous[decimalComma].count > 0 && detectNumberStyle(*t.stats) == unknownStyle
	switch {
	case t.givenStyle != unknownStyle:
	case commaIsAmbiguous && t.given == typeInt:
		format.style = decimalPoint
	case format.style == unknownStyle && t.given == typeFloat:
		format.style = decimalComma
	case format.style == unknownStyle:
		format.style = decimalPoint
		format.refusesCommas = true
	default:
		t.warnOfNumberStyle(format.style)
	}
	if typeName == typeInt {
		return format.convertInt
	}
	if cell := t.stats.shortened; cell.count > 0 && t.given == "" {
		t.warn("%s on line %d may be a long integer that a spreadsheet has rounded", quote(cell.text), cell.line)
	}
	return format.convertFloat
}

// warnOfNumberStyle warns, with an example cell, if the column's numbers could mean something
// else in another style.
func (t typeChooser) warnOfNumberStyle(style numberStyle) {
	var cell occurrences
	switch {
	case t.stats.grouped[style].count > 0:
		cell = t.stats.grouped[style]
	case style == decimalComma && t.delimiter != ";": // 1,5 may be a list
		cell = earliest(t.stats.only[decimalComma], t.stats.ambiguous[decimalComma])
	case style == decimalPoint && t.delimiter != "," && t.stats.only[decimalPoint].count == 0 && t.fileStyle != decimalPoint:
		cell = t.stats.ambiguous[decimalPoint]
	}
	if n, ok := readNumber(cell.text, style); ok && (t.given == "" || n.isGrouped) {
		t.warn("%s on line %d was read as the number %s, with %q as the decimal mark; if that is wrong, "+
			"set decimal, or set types to text", quote(cell.text), cell.line, n.text, decimalMarks[style])
	}
}

// inferDate returns the type of a column whose cells are all dates. It falls back to text,
// with a warning, if the order of day and month is unknown or varies.
func (t typeChooser) inferDate() string {
	switch {
	case t.stats.dayFirst.count > 0 && t.stats.monthFirst.count > 0:
		t.warn("dates stay as typed, since %s on line %d has the day first and %s on line %d the month",
			quote(t.stats.dayFirst.text), t.stats.dayFirst.line, quote(t.stats.monthFirst.text), t.stats.monthFirst.line)
	case t.dateOrderIsUnknown():
		t.warnOfDateOrder()
	default:
		return typeDate
	}
	return typeText
}

func (t typeChooser) dateOrderIsUnknown() bool {
	return t.stats.eitherFirst.count > 0 && t.stats.dayFirst.count == 0 && t.stats.monthFirst.count == 0
}

func (t typeChooser) warnOfDateOrder() {
	t.warn("dates such as %s on line %d stay as typed, since day and month cannot be told apart; set types to %s or %s",
		quote(t.stats.eitherFirst.text), t.stats.eitherFirst.line, typeDayFirst, typeMonthFirst)
}

// dateConverter returns the type's name and the converter for a column of dates. If the order
// of day and month is inferred from the cells, the name stays "date" with no order in it,
// because the next file may use the other order.
func (t typeChooser) dateConverter(typeName string) (string, converter) {
	format := dateFormat{dayFirst: strings.HasSuffix(typeName, "dmy")}
	if typeName == typeDate {
		format.dayFirst = t.stats.dayFirst.count >= t.stats.monthFirst.count
		format.keepsAmbiguous = t.dateOrderIsUnknown()
		if format.keepsAmbiguous {
			t.warnOfDateOrder()
		}
	}
	return typeName, format.convert
}
