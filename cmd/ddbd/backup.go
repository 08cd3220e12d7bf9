package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/signals"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/transfer"
)

func backupCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "backup FILE",
		Short: "Save a consistent copy of a running server's database",
		Long: "Save a consistent copy of a running server's database.\n\n" +
			"The copy gets the name FILE, in place of any older one, only once it is whole, verified and on disk.",
		Example: "  ddbd backup monday.ddbd",
		Args:    oneArgument("the file to save"),
	}
	remote := addServerFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		path := args[0]
		server, err := remote.NewClient()
		if err != nil {
			return err
		}
		if err := transfer.CheckBackupPath(path); err != nil {
			return err
		}
		ctx, stop := signals.UntilInterrupted(command.Context())
		defer stop()
		summary, err := transfer.SaveBackup(ctx, server, path)
		if err != nil {
			return diagnostic.Failure(fmt.Errorf("no backup was saved: %w", err))
		}
		return printSummary(command, "saved "+path, summary)
	}
	return command
}
