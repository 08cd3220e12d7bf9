// Command ddbd is a deductive database: it stores facts and rules, and answers
// queries under the well-founded semantics.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/internal/version"
)

const (
	exitDone = iota
	exitFailed
	exitWrongUsage
)

func main() {
	paceCollector()
	os.Exit(execute(os.Args[1:], os.Stdout, os.Stderr))
}

func execute(args []string, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use:   "ddbd",
		Short: "A deductive database with well-founded answers: true, false or undefined",
		Example: `  ddbd run examples/game.pl -q 'win(P)'
  ddbd serve examples/game.pl`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(serveCommand(), runCommand(), queryCommand(), loadCommand(), exportCommand(), versionCommand())
	root.AddCommand(backupCommand(), restoreCommand(), verifyCommand(), compactCommand())
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteC()
	if err == nil {
		return exitDone
	}
	fmt.Fprintln(stderr, "ddbd:", err)
	if errors.As(err, new(failure)) {
		return exitFailed
	}
	fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
	return exitWrongUsage
}

// A failure is an error in a command's work. Any other error is wrong usage,
// as are all that cobra itself reports.
type failure struct{ error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(command.OutOrStdout(), "ddbd %s (%s, %s/%s)\n",
				version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return failed(err)
		},
	}
}
