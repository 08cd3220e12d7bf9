package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/internal/tabular"
)

const filesHelp = `A .dl (Datalog), .pl or .P file is the program named after the file. A .csv, .tsv,
.facts, .json, .jsonl or .ndjson file, gzipped or not, is the relation named after
the file. Their order does not matter. Flags apply to every file of rows; give one
file its own options as in 'orders.csv?null=NULL&types=,timestamp'.`

// loadFlags are the flags of every command that loads files. They say how rows are parsed.
type loadFlags struct {
	command *cobra.Command
	values  load.Options
}

func addLoadFlags(command *cobra.Command) *loadFlags {
	f := &loadFlags{command: command}
	flags := command.Flags()
	flags.BoolVar(&f.values.Header, "header", false, "the first row of CSV or TSV names the columns; --header=false if it is data (default detected)")
	flags.StringSliceVar(&f.values.Types, "types", nil, "`TYPES` of the columns, each empty or one of "+strings.Join(tabular.TypeNames, ", "))
	flags.StringVar(&f.values.Delimiter, "delimiter", "", "the `CHARACTER` between cells, or tab or space (default detected)")
	flags.StringVar(&f.values.Decimal, "decimal", "", "the `MARK` before a fraction: point or comma (default detected)")
	flags.StringVar(&f.values.Encoding, "encoding", "", "the `NAME` of the files' encoding, such as windows-1250 (default detected)")
	flags.StringArrayVar(&f.values.Null, "null", nil, "a `CELL` that is a missing value, such as NULL; repeat the flag for several")
	flags.StringVar(&f.values.Timezone, "timezone", "", "the `ZONE` of timestamps that have no offset, such as Europe/Oslo (default UTC)")
	flags.StringSliceVar(&f.values.Columns, "columns", nil, "`NAMES` of the columns to load, or of all those of a file with no header")
	flags.StringVar(&f.values.Path, "path", "", "the `KEYS` that lead to the rows in a JSON document, such as data.items")
	flags.BoolVar(&f.values.NumberRows, "number-rows", false, "add a first column of line numbers, so that equal rows stay apart")
	addChoiceFlag(command, &f.values.OnError, "on-error", "the `ACTION` on a bad row", "abort", "skip")
	completeFlag(command, "types", completeTypes)
	completeFlag(command, "delimiter", completeWords("tab", "space", ",", ";", "|"))
	completeFlag(command, "decimal", completeWords("point", "comma"))
	completeFlag(command, "encoding", completeWords("utf-8", "utf-16le", "utf-16be", "windows-1250", "windows-1252"))
	command.ValidArgsFunction = completeFiles
	return f
}

// withRelation also declares --relation.
func (f *loadFlags) withRelation() *loadFlags {
	f.command.Flags().StringVar(&f.values.Relation, "relation", "", "load rows into the relation `NAME`, not the one named after the file")
	return f
}

// options returns the values of the flags. Call it after the command line has been parsed.
func (f *loadFlags) options() *load.Options {
	f.values.HeaderGiven = f.command.Flag("header").Changed
	return &f.values
}
