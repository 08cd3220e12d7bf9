package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/query"
)

func queryCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "query GOAL",
		Short: "Ask a running server",
		Long:  "Ask a running server. Each answer is true or undefined; a goal that has none is false.",
		Example: `  ddbd query 'win(P)'
  ddbd query 'win(P)' --assume 'move(a, d)'
  ddbd query 'pulls(P, Q)' --bind-text P=libstdc++6 --profile
  ddbd query 'edge(X, Y)' --limit 0 --format csv
  ddbd query 'edge(X, Y)' --page-size 100`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("give one goal, in quotes, not %d arguments; to ask files, use 'ddbd run FILE... -q GOAL'", len(args))
			}
			return requireGoal(command, args)
		},
	}
	flags := addQueryFlags(command, output.AnswerFormats).withBindings().withProfile()
	addPageFlags(command, &flags.values.Query)
	remote := addServerFlags(command)
	command.SetFlagErrorFunc(hintAtGoalFlag)
	command.ValidArgsFunction = completeGoal(remote, cobra.NoFileCompletions)
	command.RunE = func(command *cobra.Command, args []string) error {
		request, err := flags.request(args[0])
		if err != nil {
			return err
		}
		return queryServer(command, request, remote, flags.timeout)
	}
	return command
}

// queryServer runs a request on a server, and prints the result.
func queryServer(command *cobra.Command, request query.Request, remote *database.ServerOptions, timeout time.Duration) error {
	server, err := remote.NewClient()
	if err != nil {
		return err
	}
	server.QueryTimeout = timeout
	result, err := request.Run(command.Context(), database.Remote{Client: server})
	if err != nil {
		return diagnostic.Failure(err)
	}
	return diagnostic.Failure(result.Print(command.Context(), printerFor(command)))
}
