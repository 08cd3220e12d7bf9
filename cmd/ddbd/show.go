package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/proof"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

// The first of each is the default.
var (
	answerFormats      = []string{"table", "json", "jsonl", "csv", "prolog"}
	explanationFormats = []string{"tree", "json", "dot"}
)

// An output is where an outcome is shown, until ctx is done.
type output struct {
	ctx            context.Context
	stdout, stderr io.Writer
	// unlimit is what the user would type to lift the limit on answers.
	unlimit string
}

func outputOf(command *cobra.Command) output {
	return output{command.Context(), command.OutOrStdout(), command.ErrOrStderr(), "--limit 0"}
}

func (o output) plain() io.Writer { return stoppable{o.ctx, o.stdout} }

func (o output) coloured() (io.Writer, reply.Palette) {
	raw, palette := terminal.Colours(o.stdout)
	return stoppable{o.ctx, raw}, palette
}

func (o output) remarks(warnings []string, truncated bool, count int) {
	warn(o.stderr, "query", warnings)
	if truncated {
		fmt.Fprintf(o.stderr, "ddbd: truncated at the limit of %d; there may be more answers (%s gives all)\n", count, o.unlimit)
	}
}

// A stoppable lets Ctrl-C end a long result at the prompt, at the end of a line.
type stoppable struct {
	ctx context.Context
	w   io.Writer
}

func (s stoppable) Write(p []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		n, _ := s.w.Write(p[:bytes.IndexByte(p, '\n')+1]) // so that no colour stays on
		return n, err
	}
	return s.w.Write(p)
}

// answers are the outcome of a query.
type answers struct {
	reply.Reply
	format string
}

func (a answers) show(out output) (err error) {
	switch a.format {
	case "table":
		err = a.showTables(out)
	case "json":
		err = a.Write(out.plain(), reply.JSON)
	case "jsonl":
		err = a.Write(out.plain(), reply.JSONLines)
	case "csv":
		err = a.showRows(out, reply.CSV)
	case "prolog":
		err = a.showRows(out, reply.Prolog)
	}
	if err == nil {
		out.remarks(a.Warnings, a.Truncated, a.Count)
	}
	return err
}

func (a answers) showTables(out output) error {
	a.showOutput(out.plain())
	w, palette := out.coloured()
	if err := a.Write(w, palette.Table); err != nil || a.Profile == nil {
		return err
	}
	fmt.Fprintln(w)
	return a.Write(w, palette.ProfileTable)
}

// showRows is for the formats that programs read and that have a place for answers alone.
func (a answers) showRows(out output, format reply.Format) error {
	a.showOutput(out.stderr)
	if err := a.Write(out.plain(), format); err != nil || a.Profile == nil {
		return err
	}
	w, palette := terminal.Colours(out.stderr)
	return a.Write(w, palette.ProfileTable)
}

func (a answers) showOutput(w io.Writer) {
	if a.Output != "" {
		fmt.Fprintln(w, strings.TrimSuffix(a.Output, "\n"))
	}
}

// reasons are the outcome of a request for an explanation.
type reasons struct {
	*engine.Explanation
	format string
}

func (r reasons) show(out output) (err error) {
	switch r.format {
	case "tree":
		w, palette := out.coloured()
		err = proof.Tree(w, r.Explanations, palette, terminal.Width(out.stdout))
	case "dot":
		err = proof.Dot(out.plain(), r.Explanations)
	case "json":
		encoder := json.NewEncoder(out.plain())
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(r.Explanation)
	}
	if err == nil {
		out.remarks(r.Warnings, r.Truncated, len(r.Explanations))
	}
	return err
}
