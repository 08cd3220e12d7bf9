package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/engine"
)

// writeFlags are the flags of the commands that write to a server.
type writeFlags struct {
	command   *cobra.Command
	note, key string
	dryRun    bool
}

// addWriteFlags declares --note, --dry-run and --idempotency-key.
func addWriteFlags(command *cobra.Command, dryRunUsage string) *writeFlags {
	f := &writeFlags{command: command}
	flags := command.Flags()
	flags.StringVar(&f.note, "note", "", "`TEXT` for the history, such as the reason for the change")
	flags.BoolVar(&f.dryRun, "dry-run", false, dryRunUsage)
	flags.StringVar(&f.key, "idempotency-key", "", "a unique `KEY` that makes it safe to run the same command again")
	return f
}

// context returns the command's context, with the idempotency key if there is one.
func (f *writeFlags) context() (context.Context, error) {
	if f.key == "" && f.command.Flag("idempotency-key").Changed {
		return nil, errors.New("--idempotency-key is empty; give a key, such as a UUID")
	}
	return engine.WithIdempotencyKey(f.command.Context(), f.key), nil
}
