package main

import (
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/tabular"
)

// readingFlags say how files of rows are read.
type readingFlags struct {
	command *cobra.Command
	header  bool
	// relation, if not empty, replaces the name of each file of rows.
	relation string
	onError  *choice
	given    engine.LoadOptions
}

func addReadingFlags(command *cobra.Command) *readingFlags {
	r, flags := &readingFlags{command: command}, command.Flags()
	flags.BoolVar(&r.header, "header", false, "the first row of CSV or TSV names the columns; --header=false if it is data (default detected)")
	flags.StringSliceVar(&r.given.Types, "types", nil, "`TYPES` of the columns of CSV or TSV, each int, float, text, date, date:dmy, date:mdy or term")
	flags.StringVar(&r.given.Delimiter, "delimiter", "", "the `CHARACTER` between cells, or tab or space (default detected)")
	flags.StringVar(&r.given.Decimal, "decimal", "", "the `MARK` before a fraction: point or comma (default detected)")
	flags.StringVar(&r.given.Encoding, "encoding", "", "the `NAME` of the files' encoding, such as windows-1250 (default detected)")
	r.onError = addChoice(command, "on-error", "the `ACTION` on a bad row", "abort", "skip")
	completeFlag(command, "types", completeTypes)
	completeFlag(command, "delimiter", completeWords("tab", "space", ",", ";", "|"))
	completeFlag(command, "decimal", completeWords("point", "comma"))
	completeFlag(command, "encoding", completeWords("utf-8", "utf-16le", "utf-16be", "windows-1250", "windows-1252"))
	command.ValidArgsFunction = completeFiles
	return r
}

func (r *readingFlags) withRelation() *readingFlags {
	r.command.Flags().StringVar(&r.relation, "relation", "", "load rows into the relation `NAME`, not the one named after the file")
	return r
}

// paths returns the arguments without the value of "--header false", which cobra takes for one of them.
func (r *readingFlags) paths(args []string) []string {
	return slices.DeleteFunc(args, func(arg string) bool {
		if _, err := os.Stat(arg); err == nil || !r.command.Flag("header").Changed || arg != "true" && arg != "false" {
			return false
		}
		r.header = arg == "true"
		return true
	})
}

func (r *readingFlags) check() error {
	return tabular.Options{Types: r.given.Types, Delimiter: r.given.Delimiter, Decimal: r.given.Decimal, Encoding: r.given.Encoding}.Check()
}

// apply leaves the flags about cells out for a file that has none, so that one command can load several kinds.
func (r *readingFlags) apply(f *file) {
	f.options.Encoding, f.options.OnError = r.given.Encoding, r.onError.value
	if r.relation != "" && !f.isProgram {
		f.name = r.relation
	}
	if !f.mayHaveCells() {
		return
	}
	f.options.Types, f.options.Delimiter, f.options.Decimal = r.given.Types, r.given.Delimiter, r.given.Decimal
	if r.command.Flag("header").Changed {
		f.options.Header = &r.header
	}
}

// files classifies a command's arguments, and gives each the flags.
func (r *readingFlags) files(args []string, classify func(path string) (file, error)) ([]file, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	files, err := classifyFiles(r.paths(args), classify)
	for i := range files {
		r.apply(&files[i])
	}
	return files, err
}
