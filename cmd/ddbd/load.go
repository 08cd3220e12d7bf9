package main

import (
	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
)

func loadCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "load FILE...",
		Short: "Load programs and facts into a running server",
		Long: "Load programs and facts into a running server. Each file of rows is loaded whole or\n" +
			"not at all. Then all the programs are stored together, or none of them is.\n\n" + filesHelp +
			"\n\nWith --relation, a file may have any name, or be - for standard input.",
		Example: `  ddbd load examples/packages/*
  ddbd load export-2024.csv --relation orders --mode replace --types text,date:dmy,float
  ddbd load policy/*.dl --note "$(git rev-parse HEAD)"
  ddbd load --facts family.pl`,
	}
	var options load.UploadOptions
	addChoiceFlag(command, &options.Mode, "mode", "the `MODE` of the load", "append", "replace", "delete")
	command.Flags().BoolVar(&options.AsFacts, "facts", false, "a .pl file holds facts to store, not a program")
	write := addWriteFlags(command, "check the programs against the server's data, and change nothing")
	parsing := addLoadFlags(command).withRelation()
	remote := addServerFlags(command)
	command.ValidArgsFunction = func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if parsing.values.Relation != "" || options.AsFacts { // the file may have any extension
			return nil, cobra.ShellCompDirectiveDefault
		}
		return completeFiles(command, args, typed)
	}
	completeFlag(command, "relation", completeRelationName(remote))

	command.RunE = func(command *cobra.Command, args []string) error {
		options.Parsing = parsing.options()
		options.Note = write.note
		options.DryRun = write.dryRun
		ctx, err := write.context()
		if err != nil {
			return err
		}
		files, err := options.Files(ctx, args)
		if err != nil {
			return err
		}
		server, err := remote.NewClient()
		if err != nil {
			return err
		}
		err = options.Upload(ctx, server, files, command.InOrStdin(), command.OutOrStdout(), command.ErrOrStderr())
		return diagnostic.Failure(err)
	}
	return command
}
