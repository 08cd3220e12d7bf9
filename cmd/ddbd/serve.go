package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/serve"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/signals"
	"github.com/ddbd/ddbd/config"
)

func serveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "serve [FILE...]",
		Short: "Load files into a database and serve it over HTTP",
		Long:  "Load files into a database and serve it over HTTP.\n\n" + filesHelp,
		Example: `  ddbd serve examples/game.pl
  ddbd serve --data /var/lib/ddbd --config ddbd.yaml`,
	}
	defaults := config.Default()
	flags := command.Flags()
	flags.String("data", defaults.Data, "the `DIR` that holds the database")
	flags.String("listen", defaults.Listen, "the `ADDR` to listen on; port 0 takes a free one")
	configFile := flags.String("config", "", "a `FILE` of settings in YAML, TOML or JSON")
	insecure := flags.Bool("insecure", false, "allow --listen beyond loopback without a token, though whoever connects may read and write")
	parsing := addLoadFlags(command).withRelation()
	command.RunE = func(command *cobra.Command, paths []string) error {
		restore := signals.SurviveBrokenPipes()
		defer restore()
		// A SIGHUP during start-up stays in the channel until there is a server to reload.
		reloads := make(chan os.Signal, 1)
		signal.Notify(reloads, syscall.SIGHUP)
		defer signal.Stop(reloads)

		files, err := parsing.options().Files(paths)
		if err != nil {
			return err
		}
		settings, err := loadSettings(command, *configFile, map[string]string{"data": "data", "listen": "listen"})
		if err != nil {
			return err
		}
		err = serve.Run(command.Context(), serve.Options{
			Settings: settings,
			Files:    files,
			Insecure: *insecure,
			Reloads:  reloads,
			Stdout:   command.OutOrStdout(),
			Stderr:   command.ErrOrStderr(),
		})
		return diagnostic.Failure(err)
	}
	return command
}
