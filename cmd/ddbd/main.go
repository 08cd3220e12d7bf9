// Command ddbd is a deductive database: it stores facts and rules, and answers
// queries under the well-founded semantics.
//
// This package declares the commands and their flags. The packages under internal do the work.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/gctune"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
)

const (
	exitSuccess = iota
	exitFailure
	exitUsage
	exitDoesNotHold
)

func main() {
	gctune.StartPacing()
	os.Exit(execute(os.Args[1:], os.Stdout, os.Stderr))
}

func init() { cobra.EnableCommandSorting = false }

// execute runs a command line and returns its exit status.
func execute(args []string, stdout, stderr io.Writer) int {
	stdout = terminal.Guard(stdout)
	stderr = terminal.Guard(stderr)
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	addCompletionCommand(root)

	command, err := root.ExecuteC()
	if err == nil {
		return exitSuccess
	}
	if errors.Is(err, output.ErrDoesNotHold) {
		return exitDoesNotHold
	}
	diagnostic.PrintError(stderr, err)
	if diagnostic.IsFailure(err) {
		return exitFailure
	}
	fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
	return exitUsage
}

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
	addGroup(root, "Ask", runCommand(), queryCommand(), checkCommand(), explainCommand(), planCommand(), replCommand(), testCommand())
	addGroup(root, "Serve", serveCommand(), loadCommand(), transactCommand(), changesCommand(), forgetCommand(), exportCommand(), backupCommand())
	addGroup(root, "Maintain a stopped data folder", restoreCommand(), verifyCommand(), compactCommand())
	root.AddCommand(versionCommand())

	// Make an unknown help topic a usage error.
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Args = func(_ *cobra.Command, topic []string) error {
		_, _, err := root.Find(topic)
		return err
	}
	return root
}

// addGroup adds commands to root, under one title in the help.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, command := range commands {
		command.GroupID = title
		command.Flags().SortFlags = false
		addDefaultFlagCompletions(command)
		root.AddCommand(command)
	}
}

// oneArgument is like cobra.ExactArgs(1), but its error describes the argument.
func oneArgument(description string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name %s, and nothing else: %s", description, command.UseLine())
		}
		return nil
	}
}

// printerFor returns a printer on the command's standard output and standard error.
func printerFor(command *cobra.Command) output.Printer {
	return output.Printer{Stdout: command.OutOrStdout(), Stderr: command.ErrOrStderr(), NoLimitSyntax: "--limit 0"}
}
