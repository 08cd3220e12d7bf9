package tabular

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
)

const (
	formatCSV       = "csv"
	formatTSV       = "tsv"
	formatJSON      = "json"
	formatJSONLines = "jsonl"
	formatProlog    = "prolog"
)

var formatNames = []string{formatCSV, formatTSV, formatJSON, formatJSONLines, formatProlog}

// decimalStyles maps each value of Options.Decimal to its style.
var decimalStyles = map[string]numberStyle{
	"": unknownStyle, ".": decimalPoint, "point": decimalPoint, ",": decimalComma, "comma": decimalComma,
}

const (
	typeInt        = "int"
	typeFloat      = "float"
	typeText       = "text"
	typeDate       = "date"
	typeDayFirst   = "date:dmy"
	typeMonthFirst = "date:mdy"
	typeTerm       = "term"
	typeMoney      = "money"

	typeTimestamp           = "timestamp"
	typeTimestampDayFirst   = "timestamp:dmy"
	typeTimestampMonthFirst = "timestamp:mdy"
)

// TypeNames lists the types that a column may be given. Callers must not change it.
var TypeNames = []string{
	typeInt, typeFloat, typeText, typeDate, typeDayFirst, typeMonthFirst,
	typeTimestamp, typeTimestampDayFirst, typeTimestampMonthFirst, typeMoney, typeTerm,
}

// Options say what the caller knows about a file. Whatever is left empty is detected.
type Options struct {
	// Format is "csv", "tsv", "json", "jsonl" or "prolog".
	Format string
	// Delimiter is one character, or "tab", `\t` or "space".
	Delimiter string
	// Header says whether the first row names the columns.
	Header *bool
	// Types has an entry for each column, in the file's order. An entry may be empty.
	Types []string
	// Encoding is a name such as "utf-8" or "windows-1250".
	Encoding string
	// Decimal is the mark before a fraction: ".", ",", "point" or "comma".
	Decimal string
	// Null lists the cells, or the strings of JSON, that are missing values.
	Null []string
	// Timezone is the zone of the timestamps that have no offset: a name such as "Europe/Oslo", or
	// an offset. The default is UTC.
	Timezone string
	// Columns lists the columns to load, by the names in the file. If the file has no names, it
	// names every column, and an empty entry leaves that column out.
	Columns []string
	// Path has the keys that lead to the array of rows in a JSON document, with dots between.
	Path string
	// NumberRows adds a first column that tells equal rows apart.
	NumberRows bool
	// Replaces says that the rows will be the relation's only ones.
	Replaces bool
	// SkipBadRows makes a row that cannot be read count as rejected. Otherwise such a row fails
	// the whole file.
	SkipBadRows bool
	// Relation is the name that Prolog facts are expected to have.
	Relation string
	// Stored holds, by arity, the columns of the existing relations that the rows may be added to.
	Stored map[int][]apitypes.Column
	// Declared holds, by arity, the declarations that Stored comes from. A row that does not fit is bad.
	Declared map[int]*column.Relation
}

// Check validates the options on their own, without looking at a file.
func (o Options) Check() error {
	if o.Format != "" && !slices.Contains(formatNames, o.Format) {
		return fault.New(fault.BadRequest, "the format %s cannot be loaded; use one of %s", quote(o.Format), strings.Join(formatNames, ", "))
	}
	if _, ok := decimalStyles[o.Decimal]; !ok {
		return fault.New(fault.BadRequest, "%s is not a decimal mark; set decimal to point or comma", quote(o.Decimal))
	}
	if _, ok := namedEncoding(o.Encoding); !ok && o.Encoding != "" {
		return fault.New(fault.BadRequest,
			"the encoding %s is not known; give a name such as utf-8, utf-16, windows-1250, iso-8859-15 or shift_jis", quote(o.Encoding))
	}
	if o.Delimiter != "" && !isDelimiter(o.delimiter()) {
		return fault.New(fault.BadRequest,
			"the delimiter %s is not usable; give tab, space or one character other than a quote or a line end",
			quote(o.Delimiter))
	}
	for _, name := range o.Types {
		if name != "" && !slices.Contains(TypeNames, name) {
			return fault.New(fault.BadRequest, "%s is not a column type; the types are %s",
				quote(name), strings.Join(TypeNames, ", "))
		}
	}
	if _, ok := loadZone(o.Timezone); !ok {
		return fault.New(fault.BadRequest,
			"the timezone %s is not known; give a name such as Europe/Oslo, America/New_York or UTC, or an offset such as -05:00", quote(o.Timezone))
	}
	if o.Path != "" && o.Format != "" && o.Format != formatJSON && o.Format != formatJSONLines {
		return fault.New(fault.BadRequest, "the option path is for JSON, but the format is %s", o.Format)
	}
	return checkColumnNames(o.Columns)
}

// refuseCSVOptions returns an error if an option that applies only to CSV and TSV is set.
// format is the file's actual format.
func (o Options) refuseCSVOptions(format string) error {
	hasCSVTypes := len(o.Types) > 0 && !AppliesToRecords(o.Types)
	hasCSVDecimal := o.Decimal != "" && !slices.Contains(o.Types, typeMoney)
	if o.Header != nil && *o.Header || hasCSVTypes || o.Delimiter != "" || hasCSVDecimal {
		return fault.New(fault.BadRequest, "header, delimiter, decimal and types other than date, timestamp, money and term "+
			"are for CSV and TSV, but the format is %s, whose values are stored as given", format)
	}
	return nil
}

// AppliesToRecords reports whether a list of types has some, and only ones that JSON and Prolog take.
func AppliesToRecords(types []string) bool {
	isForCSV := func(name string) bool { return name == typeInt || name == typeFloat || name == typeText }
	return countFilled(types) > 0 && !slices.ContainsFunc(types, isForCSV)
}

// delimiter returns the delimiter's character, resolving names such as "tab".
func (o Options) delimiter() string {
	switch o.Delimiter {
	case "tab", `\t`:
		return "\t"
	case "space":
		return " "
	}
	return o.Delimiter
}

func isDelimiter(text string) bool {
	r, size := utf8.DecodeRuneInString(text)
	return size == len(text) && !strings.ContainsRune("\"\r\n\x00\uFFFD", r)
}
