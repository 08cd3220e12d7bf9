package tabular

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// recordField is the part of each record that becomes one column.
type recordField struct {
	fieldStats
	index  int    // the field's place in the option types
	stored string // the column's type in the existing relation, or ""
}

// withNullRecords returns rows with null for each string or integer that nulls lists.
func withNullRecords(rows records, nulls []string) records {
	var values []term.Term
	for _, text := range nulls {
		values = append(values, term.Atom(text))
		if n, ok := parseSimpleInt(text); ok {
			values = append(values, term.Int(n))
		}
	}
	return func(yield func(*record, error) bool) {
		for r, err := range rows {
			for i := 0; err == nil && i < len(r.values); i++ {
				if slices.Contains(values, r.values[i]) {
					r.values[i] = null
				}
			}
			if !yield(r, err) {
				return
			}
		}
	}
}

// planConversions returns a rowMaker that converts the columns of type timestamp or money, and
// those given the type date, in the rows of toRow. Other values are stored as given, with a warning
// where that is likely to mislead.
func (t *Table) planConversions(stats *shapeStats, fields []recordField, toRow rowMaker) (rowMaker, error) {
	width := len(fields)
	for _, field := range fields {
		width = max(width, field.index+1)
	}
	if types := t.options.Types; len(types) > 0 && len(types) != width {
		return nil, fault.New(fault.BadData, "types lists %d column(s), but the rows have %d", len(types), width)
	}
	file := newFileChoices(t.options, width)
	choosers := make([]typeChooser, len(fields))
	for i, field := range fields {
		choosers[i] = typeChooser{
			stats: field.cells, given: file.certain.Types[field.index], stored: field.stored,
			index: field.index, title: columnTitle(field.index, t.Columns[i].Name), file: file,
		}
	}
	converters := make([]converter, len(fields))
	expectsWarnings := stats.shape.name == "" && !stats.firstLooksLikeHeader()
	t.chooseAll(choosers, func(i int, chooser typeChooser) {
		typeName := cmp.Or(chooser.given, chooser.stored)
		if typeName == typeMoney || strings.HasPrefix(typeName, typeTimestamp) || strings.HasPrefix(chooser.given, typeDate) {
			t.Columns[i].Type, converters[i] = chooser.choose()
		} else if expectsWarnings && chooser.given == "" {
			chooser.warnOfField(fields[i].fieldStats)
		}
	})
	if !slices.ContainsFunc(converters, func(convert converter) bool { return convert != nil }) {
		return toRow, nil
	}
	columns := t.Columns
	return func(r *record) ([]term.Term, error) {
		row, err := toRow(r)
		for i := 0; err == nil && i < len(row); i++ {
			if converters[i] != nil {
				row[i], err = convertValue(row[i], columns[i].Type, converters[i])
			}
			if err != nil {
				err = r.at.errorf("%s%v", columnLabel(columns[i].Name), err)
			}
		}
		return row, err
	}, nil
}

// convertValue converts a value of JSON or Prolog as if it were a cell of CSV.
func convertValue(value term.Term, typeName string, convert converter) (term.Term, error) {
	var cell string
	switch kind := kindOf(value); {
	case kind == kindNull || kind == kindFloat && typeName == typeMoney:
		return value, nil
	case kind == kindText:
		cell = trim(string(value.(term.Atom)))
	default:
		cell = syntax.Quoted(value)
	}
	if isNull(cell) {
		return null, nil
	}
	converted, err := convert(cell)
	if err != nil {
		return nil, fault.New(fault.BadData, "%s %v", quote(cell), err)
	}
	return converted, nil
}

// warnOfField warns of a column of JSON whose values, stored as given, would not compare or add up
// as the user expects.
func (t typeChooser) warnOfField(field fieldStats) {
	s := t.stats
	numbers := field.kinds[kindInt] + field.kinds[kindFloat]
	nulls := s.missingWords()
	values := s.filled
	if nulls != nil {
		values -= s.stray.count
	}
	isAllText := numbers+field.kinds[kindCompound] == 0
	switch {
	case values > 0 && isAllText && s.times.all.count > 0 && s.times.all.count+s.dates.count == values:
		t.warnOfTimestamps()
	case values > 0 && isAllText && s.dates.count == values && field.nonISODates.count > 0:
		t.warnOfDatesAsText(field.nonISODates)
	case values > 0 && s.money.all.count > 0 && s.money.all.count+s.numbers.count == values && field.kinds[kindCompound] == 0:
		t.warn("%s on line %d is text; to read amounts of money, set %s", quote(s.money.all.text), s.money.all.line, t.adviseMoney())
	case nulls != nil && (numbers > 0 && values == 0 || values > 0 && s.dates.count == values):
		t.warn("%s on line %d is text, and the other values are numbers or dates; if it means no value, set %s",
			quote(s.stray.text), s.stray.line, t.advice(fix{nulls: nulls, isCertain: true}))
	case field.text.count > 0 && numbers > field.text.count:
		t.warn("%s on line %d is text, and most values are numbers; all were stored as given", quote(field.text.text), field.text.line)
	}
	if s.rounded.count > 0 && field.kinds[kindFloat] > 0 {
		t.warn("%s on line %d loses digits as a float; to keep them, write the number in quotes", s.rounded.text, s.rounded.line)
	}
}

// warnOfDatesAsText warns of a column of JSON whose dates, such as example, do not sort by time.
func (t typeChooser) warnOfDatesAsText(example occurrences) {
	var advice string
	switch order := t.stats.order; {
	case order.dayFirst.count > 0 && order.monthFirst.count > 0:
		advice = "some have the day first and some the month, so write them as ISO 8601"
	case order.isUnknown():
		advice = t.orderAdvice(typeDayFirst, typeMonthFirst)
	default:
		advice = "to convert them, set " + t.adviseType(typeDate, t.stats.dates.count)
	}
	t.warn("dates such as %s on line %d stay as typed, and so may not compare in order of time; %s", quote(example.text), example.line, advice)
}
