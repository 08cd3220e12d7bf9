package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
)

// A momentFlag is a flag whose value is a revision or a time.
type momentFlag struct{ target **engine.Moment }

// addMomentFlag declares a flag that sets target, which stays nil if the flag is not given.
func addMomentFlag(command *cobra.Command, target **engine.Moment, name, usage string) {
	command.Flags().Var(momentFlag{target}, name, usage)
}

func (f momentFlag) Set(text string) error {
	moment, err := apitypes.ParseMoment(text)
	if err != nil {
		return fmt.Errorf("it %w", err)
	}
	*f.target = &moment
	return nil
}

func (f momentFlag) String() string {
	if *f.target == nil {
		return ""
	}
	return apitypes.FormatMoment(**f.target)
}

func (momentFlag) Type() string { return "string" }
