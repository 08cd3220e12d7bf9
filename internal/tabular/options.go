package tabular

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
)

const (
	formatCSV = "csv"
	formatTSV = "tsv"
)

const (
	typeInt        = "int"
	typeFloat      = "float"
	typeText       = "text"
	typeDate       = "date"
	typeDayFirst   = "date:dmy"
	typeMonthFirst = "date:mdy"
	typeTerm       = "term"
)

var typeNames = []string{typeInt, typeFloat, typeText, typeDate, typeDayFirst, typeMonthFirst, typeTerm}

// Options say what is known about a file. What is left empty is detected.
type Options struct {
	// Format is "csv" or "tsv".
	Format string
	// Delimiter is one character, or "tab", `\t` or "space".
	Delimiter string
	Header    *bool
	// Types has an entry for each column, in the file's order. An entry may be empty.
	Types []string
	// Stored holds the columns that the rows will join, by arity.
	Stored map[int][]Column
}

func (o Options) check() error {
	if o.Format != "" && o.Format != formatCSV && o.Format != formatTSV {
		return fault.New(fault.BadRequest, "the format %s cannot be loaded; use csv or tsv", quote(o.Format))
	}
	if o.Delimiter != "" && !isDelimiter(o.delimiter()) {
		return fault.New(fault.BadRequest,
			"the delimiter %s is not usable; give tab, space or one character other than a quote or a line end",
			quote(o.Delimiter))
	}
	for _, name := range o.Types {
		if name != "" && !slices.Contains(typeNames, name) {
			return fault.New(fault.BadRequest, "%s is not a column type; the types are %s",
				quote(name), strings.Join(typeNames, ", "))
		}
	}
	return nil
}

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
