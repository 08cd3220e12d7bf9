package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// cutShort ends an export that failed, since a redirected file outlives the exit
// status. No load accepts its NUL byte, not even one that skips bad rows.
const cutShort = "\n\x00 ddbd: this export is incomplete\n"

func exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export NAME/ARITY",
		Short: "Write the facts of a server's relation to standard output",
		Long: "Write the facts of a server's relation to standard output.\n\n" +
			"jsonl and prolog load back to exactly the same facts; csv is for spreadsheets.",
		Example: `  ddbd export edge/2 > edge.csv
  ddbd export edge/2 --format jsonl | gzip > edge.jsonl.gz`,
		Args: needs("the relation"),
	}
	format := addChoice(command, "format", "the `FORMAT` of the facts", "csv", "tsv", "jsonl", "prolog")
	remote := addServerFlags(command)
	command.ValidArgsFunction = completeRelation(remote)
	command.RunE = func(command *cobra.Command, args []string) error {
		slash := strings.LastIndexByte(args[0], '/')
		arity, err := strconv.Atoi(args[0][slash+1:])
		if slash < 1 || err != nil || arity < 0 {
			return fmt.Errorf("name the relation with its number of columns, as in edge/2, not %q", args[0])
		}
		server, err := remote.connect()
		if err != nil {
			return err
		}
		out := &watchedWriter{Writer: command.OutOrStdout()}
		if err = server.Export(command.Context(), out, unquoted(args[0][:slash]), arity, format.value); err != nil && out.used {
			fmt.Fprint(out, cutShort)
		}
		return failed(err)
	}
	return command
}

// unquoted lets a name be given as it is, or in quotes as other commands print it.
func unquoted(name string) string {
	if clause, err := syntax.ReadTerm(name); err == nil && (name[0] == '\'' || name[0] == '"') {
		if atom, ok := clause.Term.(term.Atom); ok {
			return string(atom)
		}
	}
	return name
}

type watchedWriter struct {
	io.Writer
	used bool
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	w.used = true
	return w.Writer.Write(p)
}
