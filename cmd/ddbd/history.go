package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
)

// recentChanges is how many revisions ddbd changes lists if it is given neither --since nor --limit.
const recentChanges = 20

func changesCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "changes",
		Short: "List what a server's revisions changed",
		Long:  "List what a server's revisions changed, oldest first. Without --since, list the latest ones.",
		Example: `  ddbd changes
  ddbd changes --since 2024-01-31T09:00:00Z --rows=false
  ddbd changes --since 120 --format jsonl`,
		Args: cobra.NoArgs,
	}
	var since *engine.Moment
	var format string
	addMomentFlag(command, &since, "since", "list the revisions after this `REVISION` or time")
	limit := command.Flags().Int("limit", 0, fmt.Sprintf("list at most `N` revisions; 0 for all (default %d, or all with --since)", recentChanges))
	withRows := command.Flags().Bool("rows", true, "list the rows; --rows=false only counts them")
	addChoiceFlag(command, &format, "format", "the `FORMAT` of the list", output.ChangeFormats...)
	remote := addServerFlags(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		if *limit < 0 {
			return fmt.Errorf("--limit must be 0, for all, or more, not %d", *limit)
		}
		if since == nil && !command.Flag("limit").Changed {
			*limit = recentChanges
		}
		server, err := remote.NewClient()
		if err != nil {
			return err
		}
		return diagnostic.Failure(eachChange(command.Context(), server, since, *limit, func(change engine.Change) error {
			return printerFor(command).PrintChange(change, format, *withRows)
		}))
	}
	return command
}

// eachChange passes to take the first limit revisions after since or, if that is nil, the last ones.
func eachChange(ctx context.Context, server *client.Client, since *engine.Moment, limit int, take func(engine.Change) error) error {
	if since == nil {
		history, err := server.History(ctx)
		if err != nil {
			return err
		}
		kept := history.Latest.Revision - history.Oldest.Revision
		since = &engine.Moment{Revision: history.Latest.Revision - min(kept, cmp.Or(uint64(limit), kept))}
	}
	count := 0
	for change, err := range server.Changes(ctx, *since) {
		if err == nil {
			err = take(change)
		}
		count++
		if err != nil || count == limit {
			return err
		}
	}
	return nil
}

func forgetCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "forget --before REVISION",
		Short: "Remove old revisions from a server's history",
		Long: "Remove old revisions from a server's history, for good. The present facts stay as they are.\n\n" +
			"What the revisions held stays in the database file until 'ddbd compact'.",
		Example: "  ddbd forget --before 120",
		Args:    cobra.NoArgs,
	}
	var before *engine.Moment
	addMomentFlag(command, &before, "before", "the oldest `REVISION` to keep, or a time at which it was the latest")
	remote := addServerFlags(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		if before == nil {
			return errors.New("give the oldest revision to keep, as in --before 120; 'ddbd changes' lists them")
		}
		server, err := remote.NewClient()
		if err != nil {
			return err
		}
		oldest, err := server.Forget(command.Context(), *before)
		if err == nil {
			_, err = fmt.Fprintln(command.OutOrStdout(), "the history starts at revision", oldest)
		}
		return diagnostic.Failure(err)
	}
	return command
}
