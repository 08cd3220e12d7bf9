package main

import (
	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
)

func explainCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "explain GOAL [FILE...]",
		Short: "Say why a goal is true, false or undefined",
		Long: `Say why a goal is true, false or undefined: ask a running server or, with no server, the files.

A true answer gets a proof down to facts, a false goal the point at which each rule
stops, and an undefined answer its loop through negation.`,
		Example: `  ddbd explain 'win(a)'
  ddbd explain 'may_read(cai, keys)' examples/access.pl
  ddbd explain 'win(a)' --assume 'move(a, d)'
  ddbd explain 'win(a)' --format dot | dot -Tsvg > why.svg`,
		Args: requireGoal,
	}
	flags := addQueryFlags(command, output.ExplanationFormats).withBindings().withExplainLimits()
	flags.values.Explain = true
	askServerOrFiles(command, flags)
	return command
}
