package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// requireGoal checks that the first argument is present and not blank.
func requireGoal(command *cobra.Command, args []string) error {
	if len(args) == 0 || strings.TrimSpace(args[0]) == "" {
		return fmt.Errorf("give a goal, as in: %s 'member(X, [1, 2])'", command.CommandPath())
	}
	return nil
}

// hintAtGoalFlag is the flag error handler of the commands that take the goal as an argument.
// It explains the mistake if the user gives -q, which only ddbd run takes.
func hintAtGoalFlag(command *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	if name := unknown.GetSpecifiedName(); name == "q" || name == "query" {
		return fmt.Errorf("give the goal first, without -q: %s", command.UseLine())
	}
	return err
}

// misplacedGoal returns the first argument that looks like a goal rather than a file, escaped
// for use inside a shell's single quotes. If there is none, it returns fallback.
func misplacedGoal(args []string, fallback string) string {
	for _, arg := range args {
		if _, err := os.Stat(arg); err != nil && strings.Contains(arg, "(") {
			return strings.ReplaceAll(arg, "'", `'\''`)
		}
	}
	return fallback
}
