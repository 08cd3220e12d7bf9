package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
)

var errFilesAndServer = errors.New("give files or a server, not both; 'ddbd load' sends files to a server")

// addServerFlags declares the flags that say how to reach a server.
func addServerFlags(command *cobra.Command) *database.ServerOptions {
	options := new(database.ServerOptions)
	flags := command.Flags()
	flags.StringVar(&options.URL, "server", "", "the server's `URL` (default $DDBD_SERVER, or "+database.DefaultURL()+")")
	flags.StringVar(&options.Token, "token", "", "a bearer `TOKEN` for the server (default $DDBD_TOKEN)")
	flags.StringVar(&options.CACertFile, "cacert", "", "a PEM `FILE` of the authorities to trust for an https server (default $DDBD_CACERT)")
	return options
}
