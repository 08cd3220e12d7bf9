// Package output prints answers, explanations and plans in the formats that --format selects.
package output

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/internal/reply"
)

// A Printer holds the streams that results are printed to.
type Printer struct {
	Stdout, Stderr io.Writer
	// NoLimitSyntax is what the user types to lift the limit on answers, such as "--limit 0".
	NoLimitSyntax string
	// FullTreeSyntax is what the user types to see the whole of a long explanation, if not "--format full".
	FullTreeSyntax string
}

// uncoloured returns a writer to standard output that fails once ctx is done.
func (p Printer) uncoloured(ctx context.Context) io.Writer { return contextWriter{ctx, p.Stdout} }

// Coloured returns a writer to standard output that fails once ctx is done, and the palette
// to use with it. The writer lets escape sequences through, so the caller must escape the control
// characters in any data with reply.Printable.
func (p Printer) Coloured(ctx context.Context) (io.Writer, reply.Palette) {
	raw, palette := terminal.Colours(p.Stdout)
	return contextWriter{ctx, raw}, palette
}

// printWarnings prints a result's warnings, and says so if the limit cut it off at count answers.
func (p Printer) printWarnings(warnings []string, truncated bool, count int) {
	diagnostic.PrintWarnings(p.Stderr, "query", warnings)
	if truncated {
		fmt.Fprintf(p.Stderr, "ddbd: truncated at the limit of %d; there may be more answers (%s gives all)\n", count, p.NoLimitSyntax)
	}
}

// A contextWriter fails once its context is done, so that Ctrl-C can stop a long result.
type contextWriter struct {
	ctx context.Context
	out io.Writer
}

func (w contextWriter) Write(data []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		// Finish the current line, so that the terminal is not left in a colour.
		restOfLine := data[:bytes.IndexByte(data, '\n')+1]
		n, _ := w.out.Write(restOfLine)
		return n, err
	}
	return w.out.Write(data)
}
