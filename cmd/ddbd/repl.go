package main

import (
	"context"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/repl"
)

func replCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "repl [FILE...]",
		Short: "Ask at a prompt, on files or on a server",
		Long: `Ask at a prompt, with history and completion. It works on the files, in a temporary
database, or else on the server that --server or $DDBD_SERVER names.

` + repl.Help(),
		Example: `  ddbd repl examples/game.pl
  ddbd repl --server 127.0.0.1:7654
  echo 'win(P).' | ddbd repl examples/game.pl`,
	}
	flags := addQueryFlags(command, output.AnswerFormats).withExplainLimits()
	remote := addServerFlags(command)
	parsing := addLoadFlags(command)
	command.Flag("server").Usage = "the server's `URL` (default $DDBD_SERVER, if there are no files)"
	command.RunE = func(command *cobra.Command, paths []string) error {
		defaults, err := flags.request("")
		if err != nil {
			return err
		}
		return repl.Run(command.Context(), repl.Options{
			Open: func(ctx context.Context) (repl.Workspace, error) {
				return openWorkspace(ctx, command, paths, parsing.options(), remote, flags.timeout)
			},
			Defaults: defaults,
			Stdin:    command.InOrStdin(),
			Stdout:   command.OutOrStdout(),
			Stderr:   command.ErrOrStderr(),
		})
	}
	return command
}

// openWorkspace opens a server's database if the flags or the environment name a server and
// there are no files. Otherwise it opens a temporary database that holds the files.
func openWorkspace(ctx context.Context, command *cobra.Command, paths []string,
	parsing *load.Options, remote *database.ServerOptions, timeout time.Duration,
) (repl.Workspace, error) {
	files, err := parsing.Files(paths)
	if err != nil {
		return nil, err
	}
	if len(files) > 0 && remote.AnyGiven() {
		return nil, errFilesAndServer
	}
	namesServer := remote.AnyGiven() || os.Getenv("DDBD_SERVER") != ""
	if len(files) == 0 && namesServer {
		server, err := remote.NewClient()
		if err != nil {
			return nil, err
		}
		server.QueryTimeout = timeout
		workspace, err := repl.OpenRemote(ctx, server, remote.Address(), parsing)
		return workspace, diagnostic.Failure(err)
	}
	settings, err := localSettings(command)
	if err != nil {
		return nil, err
	}
	workspace, err := repl.OpenLocal(ctx, settings, files, parsing, command.ErrOrStderr())
	return workspace, diagnostic.Failure(err)
}
