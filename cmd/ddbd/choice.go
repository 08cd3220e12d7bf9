package main

import (
	"errors"
	"slices"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"
)

// A choice is a flag that takes one of a few words.
type choice struct {
	value string
	words []string
}

// addChoice makes the first word the default.
func addChoice(command *cobra.Command, name, usage string, words ...string) *choice {
	c := &choice{words[0], words}
	command.Flags().Var(c, name, usage+": "+anyOf(words))
	completeFlag(command, name, completeWords(words...))
	return c
}

func (c *choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return errors.New("it must be " + anyOf(c.words))
	}
	c.value = word
	return nil
}

func (c *choice) String() string { return c.value }

func (c *choice) Type() string { return "choice" }

func anyOf(words []string) string { return english.WordSeries(words, "or") }
