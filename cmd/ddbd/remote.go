package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/httpapi/client"
)

// serverFlags gives a command --server and --token. Call connect once they are
// parsed; its error is wrong usage.
func serverFlags(command *cobra.Command) (connect func() (*client.Client, error)) {
	local := "http://" + config.Default().Listen
	server := command.Flags().String("server", "", "the server's `URL` (default $DDBD_SERVER, or "+local+")")
	token := command.Flags().String("token", "", "a bearer `TOKEN` for the server (default $DDBD_TOKEN)")
	return func() (*client.Client, error) {
		return client.New(cmp.Or(*server, os.Getenv("DDBD_SERVER"), local), cmp.Or(*token, os.Getenv("DDBD_TOKEN")))
	}
}
