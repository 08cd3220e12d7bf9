package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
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
	flags := addQuestionFlags(command, answerFormats).withBindings().withProfile()
	command.Flags().BoolVar(&flags.asked.explain, "explain", false, "say why, as 'ddbd explain' does, in the format "+anyOf(explanationFormats))
	flags.withBounds()
	reading := addReadingFlags(command).withRelation()
	command.RunE = func(command *cobra.Command, paths []string) error {
		switch changed := command.Flags().Changed; {
		case strings.TrimSpace(*goal) == "":
			return fmt.Errorf("give a goal with -q, as in -q '%s'", goalAmong(paths, "member(X, [1, 2])"))
		case flags.asked.explain && flags.asked.Profile:
			return errors.New("give --explain or --profile, not both")
		case !flags.asked.explain && (changed("max-depth") || changed("max-nodes")):
			return errors.New("--max-depth and --max-nodes bound an explanation; add --explain")
		}
		asked, err := flags.question(*goal)
		if err != nil {
			return err
		}
		return asked.askFiles(command, reading, paths)
	}
	return command
}
