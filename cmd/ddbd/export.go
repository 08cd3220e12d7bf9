package main

import (
	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/goaltext"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/transfer"
	"github.com/ddbd/ddbd/engine"
)

func exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export NAME/ARITY",
		Short: "Write the facts of a server's relation to standard output",
		Long: "Write the facts of a server's relation to standard output.\n\n" +
			"jsonl and prolog load back to exactly the same facts; csv is for spreadsheets.",
		Example: `  ddbd export edge/2 > edge.csv
  ddbd export edge/2 --format jsonl | gzip > edge.jsonl.gz`,
		Args: oneArgument("the relation"),
	}
	var format string
	addChoiceFlag(command, &format, "format", "the `FORMAT` of the facts", "csv", "tsv", "jsonl", "prolog")
	var asOf *engine.Moment
	addMomentFlag(command, &asOf, "as-of", "write the facts of a past `REVISION` or time")
	remote := addServerFlags(command)
	command.ValidArgsFunction = completeRelation(remote)
	command.RunE = func(command *cobra.Command, args []string) error {
		name, arity, err := goaltext.ParseRelation(args[0])
		if err != nil {
			return err
		}
		server, err := remote.NewClient()
		if err != nil {
			return err
		}
		err = transfer.Export(command.Context(), server, command.OutOrStdout(), name, arity, format, asOf)
		return diagnostic.Failure(err)
	}
	return command
}
