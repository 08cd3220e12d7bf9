package tabular

import (
	"cmp"
	"strings"
)

// typeChooser chooses the type of one column and the converter for its cells.
type typeChooser struct {
	stats  *columnStats
	given  string // the type that the options give, or ""
	stored string // the column's type in the existing relation, or ""
	index  int    // the column's place in the option types
	title  string // names the column in warnings
	file   *fileChoices
	// warn is for use while choosing, and warnOfRow while converting cells.
	warn, warnOfRow warnFunc
}

// choose returns the column's type and converter. A given type wins over the stored type, and
// the type is inferred only if there is neither.
func (t typeChooser) choose() (string, converter) {
	typeName := cmp.Or(t.given, t.stored)
	if typeName == "" {
		typeName = t.infer()
	} else if t.given == "" && t.stored == typeText && t.stats.declaredNulls > 0 && !t.file.isDeclared {
		typeName = t.reconsiderText()
	}
	var convert converter
	switch typeName {
	case typeInt, typeFloat:
		convert = t.numberConverter(typeName)
	case typeDate, typeDayFirst, typeMonthFirst:
		typeName, convert = t.dateConverter(typeName)
	case typeTimestamp, typeTimestampDayFirst, typeTimestampMonthFirst:
		convert = t.timestampConverter(typeName)
	case typeMoney:
		convert = t.moneyConverter()
	case typeTerm:
		convert = convertTerm
	default:
		return typeName, convertText
	}
	convert = t.withNullAdvice(convert)
	if t.given == "" && t.file.isDeclared {
		return typeName, withAdvice(convert, "the column is declared as "+t.stored)
	} else if t.given == "" && t.stored != "" {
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
	t.warnOfText()
	return typeText
}

// reconsiderText returns the type of a column that is stored as text, perhaps only because an
// earlier load of the file lacked the option null. The type can change only with the stored facts.
func (t typeChooser) reconsiderText() string {
	silent := t
	silent.warn = func(string, ...any) {}
	typeName := silent.infer()
	switch {
	case typeName == "" || typeName == typeText:
		return typeText
	case !t.file.replaces:
		t.warn("read as text, which is its stored type; to store only this file's rows, with the type %s, set mode=replace", typeName)
		return typeText
	}
	t.warn("the type changes from text to %s; to keep text, set %s", typeName, t.advice(fix{typeName: typeText}))
	return typeName
}

// style returns the number style of the column, which says whether its decimal mark is a
// point or a comma. It is the style that the options give, or else the style that the
// column's own numbers show, or else the style of the file.
func (t typeChooser) style() numberStyle {
	points := t.stats.only[decimalPoint].count
	commas := t.stats.only[decimalComma].count
	switch {
	case t.file.givenStyle != unknownStyle:
		return t.file.givenStyle
	case commas > points:
		return decimalComma
	case points > 0:
		return decimalPoint
	case (t.file.style == unknownStyle || t.file.commasMayBeLists) && t.stats.ambiguous[decimalComma].count == 0:
		return decimalPoint
	}
	return t.file.style
}

const ambiguousCommaHint = "set decimal=point if the comma groups thousands, or set decimal=comma if a fraction follows it"

// inferNumber returns the type of a column whose cells are all numbers. It falls back to text,
// with a warning, if conversion could change a value.
func (t typeChooser) inferNumber() string {
	point := t.stats.only[decimalPoint]
	comma := t.stats.only[decimalComma]
	style := t.style()
	switch {
	case t.file.givenStyle != unknownStyle && t.stats.only[1-style].count > 0:
		odd := t.stats.only[1-style]
		t.warn("read as text, since %s on line %d is not a number with the decimal mark %q", quote(odd.text), odd.line, decimalMarks[style])
	case point.count > 0 && comma.count > 0:
		t.warn("read as text, since %s on line %d and %s on line %d disagree on the decimal mark",
			quote(point.text), point.line, quote(comma.text), comma.line)
	case style == unknownStyle:
		cell := t.stats.ambiguous[decimalComma]
		grouping := fix{typeName: typeInt, decimal: "point"}
		if t.stats.floats[decimalPoint].count > 0 {
			grouping.typeName = typeFloat
		}
		t.warn("read as text, since %s on line %d is ambiguous; set %s if the comma groups thousands, or set %s if a fraction follows it",
			quote(cell.text), cell.line, t.advice(grouping), t.advice(fix{typeName: typeFloat, decimal: "comma"}))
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
	case t.file.givenStyle != unknownStyle:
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
	t.warnOfLostDigits(t.stats.rounded)
	if t.given == "" && t.stored == "" {
		t.warnOfVersions()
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
	case style == decimalComma && t.file.delimiter != ";": // 1,5 may be a list
		cell = earliest(t.stats.only[decimalComma], t.stats.ambiguous[decimalComma])
	case style == decimalPoint && (t.file.delimiter != "," || t.file.commasMayBeLists) &&
		t.stats.only[decimalPoint].count == 0 && t.file.style != decimalPoint:
		cell = t.stats.ambiguous[decimalPoint]
	}
	n, ok := readNumber(cell.text, style)
	if !ok || t.given != "" && !n.isGrouped {
		return
	}
	advice := "set " + t.advice(fix{typeName: typeText})
	if t.stats.only[style].count == 0 { // Every cell is a number in the other style too.
		other := fix{typeName: typeFloat, decimal: [2]string{decimalPoint: "comma", decimalComma: "point"}[style]}
		if t.stats.floats[1-style].count == 0 {
			other.typeName = typeInt
		}
		advice = "set " + t.advice(other) + " or " + advice
	}
	t.warn("%s on line %d was read as the number %s, with %q as the decimal mark; if that is wrong, %s",
		quote(cell.text), cell.line, n.text, decimalMarks[style], advice)
}

// inferDate returns the type of a column whose cells are all dates. It falls back to text,
// with a warning, if the order of day and month is unknown or varies.
func (t typeChooser) inferDate() string {
	switch {
	case t.stats.order.dayFirst.count > 0 && t.stats.order.monthFirst.count > 0:
		t.warn("dates stay as typed, since %s on line %d has the day first and %s on line %d the month",
			quote(t.stats.order.dayFirst.text), t.stats.order.dayFirst.line, quote(t.stats.order.monthFirst.text), t.stats.order.monthFirst.line)
	case t.stats.order.isUnknown():
		t.warnOfDateOrder()
	default:
		return typeDate
	}
	return typeText
}

func (t typeChooser) warnOfDateOrder() {
	cell := t.stats.order.eitherFirst
	t.warn("dates such as %s on line %d stay as typed, since day and month cannot be told apart; %s",
		quote(cell.text), cell.line, t.orderAdvice(typeDayFirst, typeMonthFirst))
}

// dateConverter returns the type's name and the converter for a column of dates. If the order
// of day and month is inferred from the cells, the name stays "date" with no order in it,
// because the next file may use the other order.
func (t typeChooser) dateConverter(typeName string) (string, converter) {
	format := dateFormat{dayFirst: strings.HasSuffix(typeName, "dmy")}
	if typeName == typeDate {
		format.dayFirst = t.stats.order.dayFirst.count >= t.stats.order.monthFirst.count
		format.keepsAmbiguous = t.stats.order.isUnknown()
		if format.keepsAmbiguous {
			t.warnOfDateOrder()
		}
	}
	return typeName, format.convert
}
