package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/query"
)

func runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run [FILE...] -q GOAL",
		Short: "Answer one query from files, with no server and nothing left behind",
		Long:  "Answer one query from files, with no server and nothing left behind.\n\n" + filesHelp,
		Example: `  ddbd run examples/game.pl -q 'win(P)'
  ddbd run examples/game.pl -q 'win(a)' --assume 'move(a, d)' --explain
  ddbd run examples/packages/* -q 'pulls(editor, P)' --format csv`,
	}
	goal := command.Flags().StringP("query", "q", "", "the `GOAL` to answer")
	flags := addQueryFlags(command, output.AnswerFormats).withBindings().withProfile()
	command.Flags().BoolVar(&flags.values.Explain, "explain", false,
		"say why, as 'ddbd explain' does, in the format "+output.AnyOf(output.ExplanationFormats))
	flags.withExplainLimits()
	parsing := addLoadFlags(command).withRelation()
	command.RunE = func(command *cobra.Command, paths []string) error {
		hasExplainLimit := command.Flag("max-depth").Changed || command.Flag("max-nodes").Changed
		switch {
		case strings.TrimSpace(*goal) == "":
			return fmt.Errorf("give a goal with -q, as in -q '%s'", misplacedGoal(paths, "member(X, [1, 2])"))
		case flags.values.Explain && flags.values.Query.Profile:
			return errors.New("give --explain or --profile, not both")
		case hasExplainLimit && !flags.values.Explain:
			return errors.New("--max-depth and --max-nodes bound an explanation; add --explain")
		}
		request, err := flags.request(*goal)
		if err != nil {
			return err
		}
		return queryFiles(command, request, parsing.options(), paths)
	}
	return command
}

// queryFiles runs a request on a temporary database that holds the files, and prints the result.
func queryFiles(command *cobra.Command, request query.Request, parsing *load.Options, paths []string) error {
	files, err := parsing.Files(paths)
	if err != nil {
		return err
	}
	settings, err := localSettings(command)
	if err != nil {
		return err
	}
	result, err := request.RunOnFiles(command.Context(), settings, files, command.ErrOrStderr())
	if err != nil {
		return diagnostic.Failure(err)
	}
	return diagnostic.Failure(result.Print(command.Context(), printerFor(command)))
}
