package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/engine"
)

// addPageFlags declares --page-size and --cursor, which set those fields of a query.
func addPageFlags(command *cobra.Command, query *engine.Query) {
	flags := command.Flags()
	flags.IntVar(&query.PageSize, "page-size", 0, "give one sorted page of `N` answers, and the cursor of the next")
	flags.StringVar(&query.Cursor, "cursor", "", "give the page at the `CURSOR` that the same command printed")
	command.PreRunE = func(*cobra.Command, []string) error {
		switch {
		case flags.Changed("page-size") && query.PageSize < 1:
			return errors.New("--page-size must be 1 or more")
		case flags.Changed("cursor") && query.Cursor == "":
			return errors.New("--cursor is empty; leave it out for the first page, and stop at a page that has no cursor")
		}
		return nil
	}
}
