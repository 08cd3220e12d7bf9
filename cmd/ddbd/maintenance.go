package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/signals"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/storage"
)

func restoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "restore FILE",
		Short:   "Verify a backup and make it the database of a stopped data folder",
		Example: "  ddbd restore monday.ddbd --data /var/lib/ddbd",
		Args:    oneArgument("the backup"),
	}
	force := command.Flags().Bool("force", false, "replace the database that the folder holds")
	return onDataFolder(command, func(ctx context.Context, dir string, args []string) error {
		summary, err := storage.Restore(ctx, args[0], dir, *force)
		if errors.Is(err, fs.ErrExist) && !*force {
			err = fmt.Errorf("%w; choose another --data, or give --force to replace it for good", err)
		}
		if err != nil {
			return diagnostic.Failure(err)
		}
		return printSummary(command, "restored "+dir, summary)
	})
}

func verifyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "verify [FILE]",
		Short: "Check every page, checksum and index of a stopped data folder, or of a backup",
		Example: `  ddbd verify --data /var/lib/ddbd
  ddbd verify monday.ddbd`,
		Args: cobra.MaximumNArgs(1),
	}
	return onDataFolder(command, func(ctx context.Context, path string, args []string) error {
		if len(args) > 0 {
			if command.Flag("data").Changed {
				return errors.New("give either FILE or --data, not both")
			}
			path = args[0]
		}
		summary, err := storage.Verify(ctx, path)
		if err != nil {
			return diagnostic.Failure(err)
		}
		return printSummary(command, path+" is sound", summary)
	})
}

func compactCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "compact",
		Short:   "Rewrite a stopped data folder without its free pages and unused values",
		Example: "  ddbd compact --data /var/lib/ddbd",
		Args:    cobra.NoArgs,
	}
	return onDataFolder(command, func(ctx context.Context, dir string, _ []string) error {
		before, after, err := storage.Compact(ctx, dir)
		if err != nil {
			return diagnostic.Failure(err)
		}
		after.Warnings = before.Warnings
		heading := fmt.Sprintf("compacted %s from %s", dir, humanize.IBytes(uint64(before.Bytes)))
		return printSummary(command, heading, after)
	})
}

// onDataFolder declares --data and --config, and makes the command call run with the data
// folder that ddbd serve would use. A signal cancels the context that run gets.
func onDataFolder(command *cobra.Command, run func(ctx context.Context, dir string, args []string) error) *cobra.Command {
	command.Flags().String("data", config.Default().Data, "the `DIR` that holds the database")
	configFile := command.Flags().String("config", "", "a `FILE` of settings in YAML, TOML or JSON")
	command.RunE = func(command *cobra.Command, args []string) error {
		settings, err := loadSettings(command, *configFile, map[string]string{"data": "data"})
		if err != nil {
			return err
		}
		ctx, stop := signals.UntilInterrupted(command.Context())
		defer stop()
		return run(ctx, settings.Data, args)
	}
	return command
}

func printSummary(command *cobra.Command, heading string, summary storage.Summary) error {
	return diagnostic.Failure(printerFor(command).PrintSummary(heading, summary))
}
