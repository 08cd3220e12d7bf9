package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/internal/version"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "version",
		Short:             "Print the version and the commit",
		Example:           "  ddbd version",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(command.OutOrStdout(), describeBuild())
			return diagnostic.Failure(err)
		},
	}
}

func describeBuild() string {
	build := "ddbd " + version.String()
	if commit := version.Commit(); commit != "" {
		build += ", commit " + commit
	}
	return fmt.Sprintf("%s (%s, %s/%s)", build, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
