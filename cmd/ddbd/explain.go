package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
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
	remote := addServerFlags(command)
	parsing := addLoadFlags(command).withRelation()
	command.SetFlagErrorFunc(hintAtGoalFlag)
	command.ValidArgsFunction = completeGoal(remote, completeFiles)
	command.RunE = func(command *cobra.Command, args []string) error {
		goal, paths := args[0], args[1:]
		if _, err := load.Classify(goal); err == nil { // the first argument is a file
			return fmt.Errorf("the goal comes before the files, as in: ddbd explain '%s' %s", misplacedGoal(args, "win(a)"), args[0])
		}
		request, err := flags.request(goal)
		switch {
		case err != nil:
			return err
		case len(paths) == 0:
			return queryServer(command, request, remote, flags.timeout)
		case remote.AnyGiven():
			return errFilesAndServer
		}
		return queryFiles(command, request, parsing.options(), paths)
	}
	return command
}
