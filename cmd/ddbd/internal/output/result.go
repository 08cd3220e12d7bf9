package output

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/proof"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

// The names of the formats. The first of each list is the default.
var (
	AnswerFormats      = []string{"table", "json", "jsonl", "csv", "prolog"}
	ExplanationFormats = []string{"tree", "full", "json", "dot"}
	PlanFormats        = []string{"text", "json"}
)

// A Result is an Answers, a Checks, an Explanation or a Plan. It can be printed after its database is closed.
type Result interface {
	// Print writes the result to standard output and its warnings to standard error. It stops
	// early once ctx is done.
	Print(ctx context.Context, to Printer) error
}

// Answers is the reply to a query, to be printed in one of the AnswerFormats.
type Answers struct {
	Reply  reply.Reply
	Format string
}

// Print implements Result.
func (a Answers) Print(ctx context.Context, to Printer) error {
	var err error
	switch a.Format {
	case "table":
		err = a.printTables(ctx, to)
	case "json":
		err = a.Reply.Write(to.uncoloured(ctx), reply.JSON)
	case "jsonl":
		err = a.Reply.Write(to.uncoloured(ctx), reply.JSONLines)
	case "csv":
		err = a.printRows(ctx, to, reply.CSV)
	case "prolog":
		err = a.printRows(ctx, to, reply.Prolog)
	}
	if err == nil {
		to.printWarnings(a.Reply.Warnings, a.Reply.Truncated, a.Reply.Count)
	}
	if err == nil && a.Reply.Cursor != "" {
		fmt.Fprintf(to.Stderr, "ddbd: more answers remain; for the next page, add --cursor %s\n", a.Reply.Cursor)
	}
	return err
}

// printTables prints the goal's own output, the answers and any profile to standard output.
func (a Answers) printTables(ctx context.Context, to Printer) error {
	a.printGoalOutput(to.uncoloured(ctx))
	out, palette := to.Coloured(ctx)
	screen := reply.Screen{Palette: palette, Width: terminal.Width(to.Stdout)}
	if err := a.Reply.Write(out, screen.Table); err != nil {
		return err
	}
	if a.Reply.Profile == nil {
		return nil
	}
	fmt.Fprintln(out)
	return a.Reply.Write(out, screen.ProfileTable)
}

// printRows prints a machine-readable format that can hold only answers. The goal's own
// output and any profile therefore go to standard error.
func (a Answers) printRows(ctx context.Context, to Printer, format reply.Format) error {
	a.printGoalOutput(to.Stderr)
	if err := a.Reply.Write(to.uncoloured(ctx), format); err != nil {
		return err
	}
	if a.Reply.Profile == nil {
		return nil
	}
	out, palette := terminal.Colours(to.Stderr)
	return a.Reply.Write(out, reply.Screen{Palette: palette, Width: terminal.Width(to.Stderr)}.ProfileTable)
}

// printGoalOutput prints what the goal wrote with write/1 and similar predicates.
func (a Answers) printGoalOutput(out io.Writer) {
	if a.Reply.Output != "" {
		fmt.Fprintln(out, strings.TrimSuffix(a.Reply.Output, "\n"))
	}
}

// Explanation is the reply to a request for an explanation, to be printed in one of the
// ExplanationFormats.
type Explanation struct {
	Reply  *engine.Explanation
	Format string
}

// Print implements Result.
func (e Explanation) Print(ctx context.Context, to Printer) error {
	roots := e.Reply.Explanations
	var err error
	switch e.Format {
	case "tree", "full":
		out, palette := to.Coloured(ctx)
		text := proof.Text{
			Palette: palette, Width: terminal.Width(to.Stdout),
			Full: e.Format == "full", FullSyntax: cmp.Or(to.FullTreeSyntax, "--format full"),
		}
		err = text.Write(out, e.Reply)
	case "dot":
		err = proof.Dot(to.uncoloured(ctx), roots)
	case "json":
		encoder := json.NewEncoder(to.uncoloured(ctx))
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(e.Reply)
	}
	if err == nil {
		to.printWarnings(e.Reply.Warnings, e.Reply.Truncated, len(roots))
	}
	return err
}

// Plan is the reply to a request for plans, to be printed in one of the PlanFormats.
type Plan struct {
	Reply  *engine.Plan
	Format string
}

// Print implements Result. If the evaluation was stopped, Print writes the plans and then returns
// the reason as an error.
func (p Plan) Print(ctx context.Context, to Printer) error {
	var err error
	switch p.Format {
	case "text":
		out, palette := to.Coloured(ctx)
		err = palette.WritePlans(out, p.Reply)
	case "json":
		err = reply.WritePlanJSON(to.uncoloured(ctx), p.Reply)
	}
	if err != nil {
		return err
	}
	to.printWarnings(p.Reply.Warnings, p.Reply.Truncated, p.Reply.Count)
	if p.Reply.Stopped != nil {
		return fmt.Errorf("the plans cover only the work until the query stopped: %w", p.Reply.Stopped)
	}
	return nil
}
