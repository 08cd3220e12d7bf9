package output

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/ddbd/ddbd/engine"
)

// CheckFormats names the formats of Checks. The first is the default.
var CheckFormats = []string{"text", "json"}

// ErrDoesNotHold says that the checks have been printed, and that not all of them are true.
var ErrDoesNotHold = errors.New("a check does not hold")

// Checks is the reply to a batch of checks, to be printed in one of the CheckFormats.
type Checks struct {
	Reply  *engine.Checks
	Format string
}

// Print implements Result. Having printed the results, it returns ErrDoesNotHold unless all are true.
func (c Checks) Print(ctx context.Context, to Printer) error {
	if err := c.printResults(ctx, to); err != nil {
		return err
	}
	to.printWarnings(c.Reply.Warnings, false, 0)
	if slices.ContainsFunc(c.Reply.Results, func(result engine.CheckResult) bool { return !result.Holds }) {
		return ErrDoesNotHold
	}
	return nil
}

func (c Checks) printResults(ctx context.Context, to Printer) error {
	if c.Format == "json" {
		encoder := json.NewEncoder(to.uncoloured(ctx))
		encoder.SetEscapeHTML(false)
		return encoder.Encode(c.Reply)
	}
	out, palette := to.Coloured(ctx)
	w := bufio.NewWriter(out)
	for _, result := range c.Reply.Results {
		w.WriteString(palette.Truth(result.Truth, string(result.Truth)) + "\n")
	}
	return w.Flush()
}
