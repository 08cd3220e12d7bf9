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
		Long: "Load programs and facts into a running server. Each file is loaded whole or not at all.\n\n" + filesHelp +
			"\n\nWith --relation, a file may have any name, or be - for standard input.",
		Example: `  ddbd load examples/packages/*
  ddbd load export-2024.csv --relation orders --mode replace --types text,date:dmy,float
  ddbd load --facts family.pl`,
	}
	var options load.UploadOptions
	addChoiceFlag(command, &options.Mode, "mode", "the `MODE` of the load", "append", "replace", "delete")
	command.Flags().BoolVar(&options.AsFacts, "facts", false, "a .pl file holds facts to store, not a program")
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
		files, err := options.Files(command.Context(), args)
		if err != nil {
			return err
		}
		server, err := remote.NewClient()
		if err != nil {
			return err
		}
		err = load.Upload(command.Context(), server, files, command.InOrStdin(), command.OutOrStdout(), command.ErrOrStderr())
		return diagnostic.Failure(err)
	}
	return command
}
