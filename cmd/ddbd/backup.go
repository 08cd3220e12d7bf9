package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/storage"
)

func backupCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "backup FILE",
		Short: "Save a consistent copy of a running server's database",
		Long: "Save a consistent copy of a running server's database.\n\n" +
			"The copy gets the name FILE, in place of any older one, only once it is whole, verified and on disk.",
		Example: "  ddbd backup monday.ddbd",
		Args:    needs("the file to save"),
	}
	remote := addServerFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		server, err := remote.connect()
		if err != nil {
			return err
		}
		if err := checkBackupName(args[0]); err != nil {
			return err
		}
		ctx, stop := untilInterrupted(command.Context())
		defer stop()
		summary, err := saveBackup(ctx, server, args[0])
		if err != nil {
			return failed(fmt.Errorf("no backup was saved: %w", err))
		}
		return reportSummary(command, "saved "+args[0], summary)
	}
	return command
}

// checkBackupName refuses what a rename must not replace.
func checkBackupName(path string) error {
	info, err := os.Stat(path)
	switch {
	case path == "-" || err == nil && !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a plain file; name one, or stream GET /v1/backup", path)
	case err == nil && filepath.Base(path) == "ddbd.db":
		return fmt.Errorf("%s may be the database of a server; choose another name, and use ddbd restore to replace a database", path)
	}
	return nil
}

func saveBackup(ctx context.Context, server *client.Client, path string) (summary storage.Summary, err error) {
	draft, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.partial")
	if err != nil {
		return summary, err
	}
	defer os.Remove(draft.Name())
	if err = server.Backup(ctx, draft); err == nil {
		err = draft.Sync()
	}
	if err := errors.Join(err, draft.Close()); err != nil {
		return summary, err
	}
	if summary, err = storage.Verify(ctx, draft.Name()); err != nil {
		return summary, err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return summary, err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every system can sync a folder
		_ = folder.Close()
	}
	return summary, nil
}
