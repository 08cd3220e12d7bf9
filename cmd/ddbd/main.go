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

	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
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

func init() { cobra.EnableCommandSorting = false }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ddbd",
		Short: "A deductive database with well-founded answers: true, false or undefined",
		Example: `  ddbd run examples/game.pl -q 'win(P)'
  ddbd explain 'win(a)' examples/game.pl
  ddbd serve examples/game.pl`,
		Version:       describeBuild(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("{{.Version}}\n")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, command := range commands {
			command.GroupID = title
			command.Flags().SortFlags = false
			completeOtherFlags(command)
			root.AddCommand(command)
		}
	}
	group("Ask", runCommand(), queryCommand(), explainCommand(), replCommand())
	group("Serve", serveCommand(), loadCommand(), exportCommand(), backupCommand())
	group("Maintain a stopped data folder", restoreCommand(), verifyCommand(), compactCommand())
	root.AddCommand(versionCommand())
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Args = func(_ *cobra.Command, topic []string) error {
		_, _, err := root.Find(topic)
		return err
	}
	return root
}

func execute(args []string, stdout, stderr io.Writer) int {
	root, stderr := rootCommand(), terminal.Guard(stderr)
	root.SetArgs(args)
	root.SetOut(terminal.Guard(stdout))
	root.SetErr(stderr)
	addCompletionCommand(root)

	command, err := root.ExecuteC()
	if err == nil {
		return exitDone
	}
	report(stderr, err)
	if errors.As(err, new(failure)) {
		return exitFailed
	}
	fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
	return exitWrongUsage
}

func report(stderr io.Writer, err error) {
	raw, palette := terminal.Colours(stderr)
	fmt.Fprint(raw, palette.Alarm("ddbd:"))
	fmt.Fprintln(stderr, "", err)
	if advice := connectionAdvice(err); advice != "" {
		fmt.Fprintln(stderr, advice)
	}
}

// A failure is an error in a command's work. Any other error is wrong usage,
// as are all that cobra itself reports.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// needs is cobra.ExactArgs(1) with a message that says what the argument is.
func needs(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name %s, and nothing else: %s", what, command.UseLine())
		}
		return nil
	}
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "version",
		Short:             "Print the version and the commit",
		Example:           "  ddbd version",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(command.OutOrStdout(), describeBuild())
			return failed(err)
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
