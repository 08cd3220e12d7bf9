package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
)

// askServerOrFiles completes a command whose arguments are GOAL [FILE...]. The command runs the
// request of its flags on the files, or on a server if there are none.
func askServerOrFiles(command *cobra.Command, flags *queryFlags) {
	remote := addServerFlags(command)
	parsing := addLoadFlags(command).withRelation()
	command.SetFlagErrorFunc(hintAtGoalFlag)
	command.ValidArgsFunction = completeGoal(remote, completeFiles)
	command.RunE = func(command *cobra.Command, args []string) error {
		goal, paths := args[0], args[1:]
		if _, err := load.Classify(goal); err == nil { // the first argument is a file
			return fmt.Errorf("the goal comes before the files, as in: %s '%s' %s", command.CommandPath(), misplacedGoal(args, "win(a)"), args[0])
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
}
