package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

var formats = map[string]reply.Format{
	"table": reply.Table, "json": reply.JSON, "jsonl": reply.JSONLines, "csv": reply.CSV, "prolog": reply.Prolog,
}

const formatNames = "table, json, jsonl, csv or prolog"

func runCommand() *cobra.Command {
	var goal, format string
	var reading *readingFlags
	command := &cobra.Command{
		Use:   "run [FILE...] -q GOAL",
		Short: "Answer one query from files, with no server and nothing left behind",
		Long:  "Answer one query from files, with no server and nothing left behind.\n\n" + filesHelp,
		Example: `  ddbd run examples/game.pl -q 'win(P)'
  ddbd run examples/packages/* -q 'pulls(editor, P)' --format csv`,
		RunE: func(command *cobra.Command, paths []string) error {
			if strings.TrimSpace(goal) == "" {
				return errors.New("give a goal with -q, as in -q 'member(X, [1, 2])'")
			}
			if formats[format] == nil {
				return fmt.Errorf("--format must be %s, not %q", formatNames, format)
			}
			files, err := reading.files(paths, classify)
			if err != nil {
				return err
			}
			settings, err := loadSettings(command, "", map[string]string{"limit": "query.limit", "timeout": "query.timeout"})
			if err != nil {
				return err
			}
			answered, err := answer(command.Context(), settings, files, goal, command.ErrOrStderr())
			if err != nil {
				return failed(err)
			}
			return failed(show(answered, format, command.OutOrStdout(), command.ErrOrStderr()))
		},
	}
	defaults, flags := config.Default(), command.Flags()
	flags.StringVarP(&goal, "query", "q", "", "the `GOAL` to answer")
	flags.StringVar(&format, "format", "table", formatNames)
	flags.Int("limit", defaults.Query.Limit, "the most answers to give; 0 for all")
	flags.Duration("timeout", defaults.Query.Timeout, "the longest that the query may take")
	reading = addReadingFlags(command)
	return command
}

// answer closes its temporary database before anything is printed, so that a
// closed pipe cannot end the process while there is something to clear away.
func answer(ctx context.Context, settings config.Config, files []file, goal string, stderr io.Writer) (_ reply.Reply, err error) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	db, err := engine.Open("", engineOptions(settings))
	if err != nil {
		return reply.Reply{}, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	if err := loadFiles(ctx, db, files, stderr); err != nil {
		return reply.Reply{}, err
	}

	ctx, cancel := context.WithTimeout(ctx, settings.Query.Timeout)
	defer cancel()
	start := time.Now()
	result, err := db.Query(ctx, engine.Query{Goal: goal, Limit: settings.Query.Limit})
	if err != nil {
		return reply.Reply{}, locate(err, "query", strings.NewReader(goal), true)
	}
	return reply.Reply{
		Truth: result.Truth, Vars: result.Vars, Count: result.Count, Truncated: result.Truncated, Revision: result.Revision,
		Output: result.Output, Warnings: result.Warnings, Stats: result.Stats, Answers: result.Answers(), Elapsed: time.Since(start),
	}, nil
}

func show(result reply.Reply, format string, stdout, stderr io.Writer) error {
	if result.Output != "" {
		output := strings.TrimSuffix(result.Output, "\n")
		switch format {
		case "table":
			fmt.Fprintln(stdout, output)
		case "csv", "prolog": // which have no place for it, and are read by programs
			fmt.Fprintln(stderr, output)
		}
	}
	if err := result.Write(stdout, formats[format]); err != nil {
		return err
	}
	warn(stderr, "query", result.Warnings)
	if result.Truncated {
		fmt.Fprintf(stderr, "ddbd: truncated at the limit of %d; there may be more answers (--limit 0 gives all)\n", result.Count)
	}
	return nil
}
