package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/reply"
)

func queryCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "query GOAL",
		Short: "Ask a running server",
		Example: `  ddbd query 'win(P)'
  ddbd query 'edge(X, Y)' --limit 0 --format csv`,
		Args: cobra.ExactArgs(1),
	}
	flags := command.Flags()
	format := flags.String("format", "table", formatNames)
	limit := flags.Uint("limit", 0, "the most answers to give; 0 for all (default the server's query.limit)")
	timeout := flags.Duration("timeout", 0, "a shorter time limit than the server's")
	connect := serverFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		if formats[*format] == nil {
			return fmt.Errorf("--format must be %s, not %q", formatNames, *format)
		}
		server, err := connect()
		if err != nil {
			return err
		}
		request := map[string]any{"query": args[0]}
		if flags.Changed("limit") {
			request["limit"] = *limit
		}
		if flags.Changed("timeout") {
			request["timeout"] = timeout.String()
		}
		answered, err := ask(command.Context(), server, request)
		if err != nil {
			return failed(locate(err, "query", strings.NewReader(args[0]), true))
		}
		return failed(show(answered, *format, command.OutOrStdout(), command.ErrOrStderr()))
	}
	return command
}

func ask(ctx context.Context, server *client.Client, request map[string]any) (reply.Reply, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return reply.Reply{}, err
	}
	answers, err := server.Do(ctx, http.MethodPost, "/v1/query", "application/json", bytes.NewReader(body))
	if err != nil {
		return reply.Reply{}, err
	}
	defer answers.Close()
	return reply.Read(answers)
}
