package tabular

import (
	"fmt"
	"time"

	"github.com/ddbd/ddbd/internal/loadoption"
)

// fileChoices holds what the typeChoosers of all the columns of a file share.
type fileChoices struct {
	delimiter  string
	style      numberStyle // the decimal mark that the numbers of all columns show
	givenStyle numberStyle // the style that the options give
	// commasMayBeLists is set if the style rests only on cells such as "1,2" in a file that commas delimit.
	commasMayBeLists bool

	givenTypes  []string
	zone        *time.Location
	hasTimezone bool
	replaces    bool
	isDeclared  bool // the stored types are declared, so no load can change them

	// certain has the given types, and gathers the certain fixes of every column.
	certain        loadoption.Options
	typesNeedNulls bool // a type in certain fits its column only together with the nulls
}

// newFileChoices returns the choices for a file of width columns. The options must have passed Check.
func newFileChoices(options Options, width int) *fileChoices {
	file := &fileChoices{
		style: unknownStyle, givenStyle: decimalStyles[options.Decimal],
		givenTypes: options.Types, hasTimezone: options.Timezone != "", replaces: options.Replaces,
		isDeclared: options.Declared != nil,
	}
	file.zone, _ = loadZone(options.Timezone)
	file.certain.Types = make([]string, width)
	copy(file.certain.Types, options.Types)
	return file
}

// detectStyle sets the file's number style from the columns that are mostly numbers. A column of
// lists or other text says nothing about decimal marks, although some cells may look like numbers.
func (f *fileChoices) detectStyle(columns []columnStats, delimiter string) {
	var numeric []columnStats
	hasBothMarks := false
	for i := range columns {
		column := &columns[i]
		if 2*(column.numbers.count+column.codes.count) >= column.filled-column.missing {
			numeric = append(numeric, *column)
			hasBothMarks = hasBothMarks || column.only[decimalComma].count > 0 && column.grouped[decimalComma].count > 0
		}
	}
	f.delimiter = delimiter
	f.style = detectNumberStyle(numeric...)
	f.commasMayBeLists = f.style == decimalComma && delimiter == "," && !hasBothMarks
}

// chooseAll calls choose for each chooser, with its warnings directed to the table. It does so
// twice: the first round is silent and gathers the certain fixes, so that in the second the advice
// for every column includes them all.
func (t *Table) chooseAll(choosers []typeChooser, choose func(i int, chooser typeChooser)) {
	titled := func(title string, warn warnFunc) warnFunc {
		return func(format string, args ...any) { warn("%s: %s", title, fmt.Sprintf(format, args...)) }
	}
	for i, chooser := range choosers {
		chooser.warn = func(string, ...any) {}
		choose(i, chooser)
	}
	for i, chooser := range choosers {
		chooser.warn = titled(chooser.title, t.warn)
		chooser.warnOfRow = titled(chooser.title, t.warnOfRow)
		choose(i, chooser)
	}
}

// columnTitle names a column at the start of a warning. position counts from 0.
func columnTitle(position int, name string) string {
	if name == "" {
		return fmt.Sprint("column ", position+1)
	}
	return fmt.Sprintf("column %d (%.40s)", position+1, name)
}

// columnLabel names a column at the start of an error.
func columnLabel(name string) string {
	if name == "" {
		return ""
	}
	return fmt.Sprintf("in %.40s, ", name)
}
