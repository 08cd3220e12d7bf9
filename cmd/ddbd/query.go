package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func queryCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "query GOAL",
		Short: "Ask a running server",
		Long:  "Ask a running server. Each answer is true or undefined; a goal that has none is false.",
		Example: `  ddbd query 'win(P)'
  ddbd query 'win(P)' --assume 'move(a, d)'
  ddbd query 'pulls(P, Q)' --bind-text P=libstdc++6 --profile
  ddbd query 'edge(X, Y)' --limit 0 --format csv`,
		Args: func(command *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("give one goal, in quotes, not %d arguments; to ask files, use 'ddbd run FILE... -q GOAL'", len(args))
			}
			return needGoal(command, args)
		},
	}
	flags, remote := addQuestionFlags(command, answerFormats).withBindings().withProfile(), addServerFlags(command)
	command.SetFlagErrorFunc(adviseOnGoalFlag)
	command.ValidArgsFunction = completeGoal(remote, cobra.NoFileCompletions)
	command.RunE = func(command *cobra.Command, args []string) error {
		asked, err := flags.question(args[0])
		if err != nil {
			return err
		}
		return asked.askServer(command, remote, flags)
	}
	return command
}

func explainCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "explain GOAL [FILE...]",
		Short: "Say why a goal is true, false or undefined",
		Long: `Say why a goal is true, false or undefined: ask a running server or, with no server, the files.

A true answer gets a proof down to facts, a false goal the point at which each rule
stops, and an undefined answer its loop through negation.`,
		Example: `  ddbd explain 'win(a)'
  ddbd explain 'may_read(cai, keys)' examples/access.pl
  ddbd explain 'win(a)' --assume 'move(a, d)'
  ddbd explain 'win(a)' --format dot | dot -Tsvg > why.svg`,
		Args: needGoal,
	}
	flags := addQuestionFlags(command, explanationFormats).withBindings().withBounds()
	flags.asked.explain = true
	remote, reading := addServerFlags(command), addReadingFlags(command).withRelation()
	command.SetFlagErrorFunc(adviseOnGoalFlag)
	command.ValidArgsFunction = completeGoal(remote, completeFiles)
	command.RunE = func(command *cobra.Command, args []string) error {
		if _, err := classify(args[0]); err == nil {
			return fmt.Errorf("the goal comes before the files, as in: ddbd explain '%s' %s", goalAmong(args, "win(a)"), args[0])
		}
		asked, err := flags.question(args[0])
		switch {
		case err != nil:
			return err
		case len(args) == 1:
			return asked.askServer(command, remote, flags)
		case remote.given():
			return errFilesAndServer
		}
		return asked.askFiles(command, reading, args[1:])
	}
	return command
}

var errFilesAndServer = errors.New("give files or a server, not both; 'ddbd load' sends files to a server")

// adviseOnGoalFlag is for the commands that take the goal as an argument, where run takes -q.
func adviseOnGoalFlag(command *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && (unknown.GetSpecifiedName() == "q" || unknown.GetSpecifiedName() == "query") {
		return fmt.Errorf("give the goal first, without -q: %s", command.UseLine())
	}
	return err
}

// goalAmong returns the argument that looks like a goal out of its place, or else a sample.
func goalAmong(args []string, sample string) string {
	for _, arg := range args {
		if _, err := os.Stat(arg); err != nil && strings.Contains(arg, "(") {
			return strings.ReplaceAll(arg, "'", `'\''`)
		}
	}
	return sample
}

func needGoal(command *cobra.Command, args []string) error {
	if len(args) == 0 || strings.TrimSpace(args[0]) == "" {
		return fmt.Errorf("give a goal, as in: %s 'member(X, [1, 2])'", command.CommandPath())
	}
	return nil
}
