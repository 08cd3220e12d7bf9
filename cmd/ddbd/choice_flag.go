package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
)

// A choiceFlag is the pflag.Value of a flag that takes one of a few words.
type choiceFlag struct {
	value   *string
	choices []string
}

// addChoiceFlag declares a flag that stores one of the choices in value. The first choice is
// the default.
func addChoiceFlag(command *cobra.Command, value *string, name, usage string, choices ...string) {
	*value = choices[0]
	command.Flags().Var(&choiceFlag{value, choices}, name, usage+": "+output.AnyOf(choices))
	completeFlag(command, name, completeWords(choices...))
}

func (c *choiceFlag) Set(word string) error {
	if !slices.Contains(c.choices, word) {
		return errors.New("it must be " + output.AnyOf(c.choices))
	}
	*c.value = word
	return nil
}

func (c *choiceFlag) String() string { return *c.value }

func (c *choiceFlag) Type() string { return "choice" }
