// Package loadoption reads and writes the options of a batch load as the query of a URL. The server,
// the client, the commands and the advice in a load's warnings all use that spelling.
package loadoption

import (
	"encoding/csv"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
)

// Options has the fields of engine.LoadOptions, which converts to it and back.
type Options struct {
	Format     string
	Mode       string
	OnError    string
	Header     *bool
	Types      []string
	Delimiter  string
	Encoding   string
	Decimal    string
	Null       []string
	Timezone   string
	Columns    []string
	Path       string
	NumberRows bool
	Note       string
}

var names = []string{
	"format", "mode", "on_error", "header", "types", "delimiter", "encoding", "decimal",
	"null", "timezone", "columns", "path", "number_rows", "note",
}

// choices has the values of the options that have only a few.
var choices = map[string][]string{
	"format": {"csv", "tsv", "json", "jsonl", "prolog"}, "mode": {"append", "replace", "delete"},
	"header": {"true", "false"}, "number_rows": {"true", "false"},
}

// textFields returns the options whose value is one piece of text, by name.
func (o *Options) textFields() map[string]*string {
	return map[string]*string{
		"format": &o.Format, "mode": &o.Mode, "on_error": &o.OnError, "delimiter": &o.Delimiter,
		"encoding": &o.Encoding, "decimal": &o.Decimal, "timezone": &o.Timezone, "path": &o.Path, "note": &o.Note,
	}
}

// ParseQuery splits a query into its options. Unlike url.ParseQuery, it accepts a bare
// semicolon, as in "delimiter=;".
func ParseQuery(query string) (url.Values, error) {
	values, err := url.ParseQuery(strings.ReplaceAll(query, ";", "%3B"))
	if err != nil {
		return nil, fault.New(fault.BadRequest, "the options in the URL cannot be read: %w", err)
	}
	return values, nil
}

// Set overrides the options that a query names. The values of null are added to the earlier ones.
func (o *Options) Set(query string) error {
	values, err := ParseQuery(query)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if err := o.set(name, values[name]); err != nil {
			return err
		}
	}
	return nil
}

func (o *Options) set(name string, values []string) error {
	value := values[0]
	switch {
	case !slices.Contains(names, name):
		return fault.New(fault.BadRequest, "the option %.40q is not supported; the options are %s", name, strings.Join(names, ", "))
	case name == "null":
		o.Null = slices.Concat(o.Null, values)
	case len(values) > 1 || value == "":
		return fault.New(fault.BadRequest, "the option %s needs exactly one value", name)
	case choices[name] != nil && !slices.Contains(choices[name], value):
		return fault.New(fault.BadRequest, "the option %s must be one of %s, not %.40q", name, strings.Join(choices[name], ", "), value)
	case name == "header":
		o.Header = new(value == "true")
	case name == "number_rows":
		o.NumberRows = value == "true"
	case name == "types":
		o.Types = strings.Split(value, ",")
	case name == "columns":
		reader := csv.NewReader(strings.NewReader(value))
		reader.LazyQuotes = true
		rows, err := reader.ReadAll()
		if err != nil || len(rows) != 1 {
			return fault.New(fault.BadRequest, "the option columns must be names with commas between, not %.40q", value)
		}
		o.Columns = rows[0]
	default:
		*o.textFields()[name] = value
	}
	return nil
}

// Query returns the options that are not empty, in the form that Set reads.
func (o Options) Query() string {
	values := url.Values{"null": o.Null}
	add := func(name, value string) {
		if value != "" {
			values.Set(name, value)
		}
	}
	for name, field := range o.textFields() {
		add(name, *field)
	}
	add("types", strings.Join(o.Types, ","))
	add("columns", joinNames(o.Columns))
	if o.Header != nil {
		add("header", strconv.FormatBool(*o.Header))
	}
	if o.NumberRows {
		add("number_rows", "true")
	}
	return readable.Replace(values.Encode())
}

// readable undoes the escapes that a query does not need, because people read and paste it.
var readable = strings.NewReplacer("%2C", ",", "%3A", ":", "%2F", "/", "%5C", `\`, "%3F", "?")

// joinNames writes names as a row of CSV, so that a name may hold a comma.
func joinNames(columns []string) string {
	var row strings.Builder
	_ = csv.NewWriter(&row).WriteAll([][]string{columns}) // A strings.Builder never fails.
	return strings.TrimSuffix(row.String(), "\n")
}
