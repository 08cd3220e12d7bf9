package load

import (
	"slices"

	"github.com/ddbd/ddbd/internal/tabular"
)

// Options hold the flags that say how files of rows are parsed. An empty Types, Delimiter,
// Decimal or Encoding is detected from the file.
type Options struct {
	// Relation, if not empty, replaces the name of each file of rows.
	Relation string
	// Header says whether the first row names the columns. It applies only if HeaderGiven is set.
	Header, HeaderGiven bool
	Types               []string
	Delimiter           string
	Decimal             string
	Encoding            string
	Null, Columns       []string
	Timezone, Path      string
	NumberRows          bool
	// OnError is "abort" or "skip".
	OnError string
}

// Files checks the options, classifies a command's arguments, and applies the options to each file.
func (o *Options) Files(args []string) ([]File, error) { return o.files(args, Classify) }

func (o *Options) files(args []string, classify func(path string) (File, error)) ([]File, error) {
	parsing := tabular.Options{
		Types: o.Types, Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding,
		Timezone: o.Timezone, Columns: o.Columns,
	}
	if err := parsing.Check(); err != nil {
		return nil, err
	}
	files, err := classifyAll(o.takeHeaderValue(args), classify)
	if err != nil {
		return nil, err
	}
	rowFiles := slices.DeleteFunc(slices.Clone(files), func(file File) bool { return file.IsProgram })
	anyDelimited := slices.ContainsFunc(rowFiles, File.mayBeDelimited)
	for i := range files {
		files[i].hasSiblings = len(rowFiles) > 1
		o.apply(&files[i], anyDelimited)
		if err := files[i].applyQuery(); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// takeHeaderValue supports "--header false". A boolean flag takes no separate value, so the
// word arrives among the arguments. takeHeaderValue moves it into o.Header, unless a file has
// that name, and returns the other arguments.
func (o *Options) takeHeaderValue(args []string) []string {
	return slices.DeleteFunc(args, func(arg string) bool {
		isBoolean := arg == "true" || arg == "false"
		if !o.HeaderGiven || !isBoolean || exists(arg) {
			return false
		}
		o.Header = arg == "true"
		return true
	})
}

// apply copies the options to a file. Those for other formats are left out, so that one command can
// load files of several formats. Types are for the CSV and TSV files if there are any.
func (o *Options) apply(file *File, anyDelimited bool) {
	file.Options.Null = o.Null
	file.Options.Columns = o.Columns
	file.Options.Timezone = o.Timezone
	file.Options.NumberRows = o.NumberRows
	file.Options.Encoding = o.Encoding
	file.Options.OnError = o.OnError
	if o.Relation != "" && !file.IsProgram {
		file.Name = o.Relation
	}
	if format := file.Options.Format; format == "" || format == "json" || format == "jsonl" {
		file.Options.Path = o.Path
	}
	if !file.mayBeDelimited() {
		if !anyDelimited && tabular.AppliesToRecords(o.Types) {
			file.Options.Types = o.Types
			file.Options.Decimal = o.Decimal
		}
		return
	}
	file.Options.Types = o.Types
	file.Options.Delimiter = o.Delimiter
	file.Options.Decimal = o.Decimal
	if o.HeaderGiven {
		file.Options.Header = &o.Header
	}
}
