package main

import (
	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
)

func planCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "plan GOAL [FILE...]",
		Short: "Show how a goal is evaluated, with estimated and actual rows",
		Long: `Show how a goal is evaluated, with estimated and actual rows: ask a running server or, with no server, the files.

The goal is run without cached tables, and its answers are discarded. If a limit or
an error stops it, the plans cover the work until then, and the exit status is 1.`,
		Example: `  ddbd plan 'win(P)'
  ddbd plan 'pulls(editor, P)' examples/packages/*
  ddbd plan 'pulls(P, Q)' --limit 0 --timeout 5s`,
		Args: requireGoal,
	}
	flags := addQueryFlags(command, output.PlanFormats).withBindings()
	flags.values.Plan = true
	askServerOrFiles(command, flags)
	return command
}
