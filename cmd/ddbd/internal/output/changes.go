package output

import (
	"bufio"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// ChangeFormats are the formats of PrintChange, with the default first.
var ChangeFormats = []string{"text", "jsonl"}

// PrintChange prints what one revision changed. Without withRows, it prints how many rows instead.
func (p Printer) PrintChange(change engine.Change, format string, withRows bool) error {
	w := bufio.NewWriter(p.Stdout)
	if format == "jsonl" {
		if err := reply.WriteChange(w, change, withRows); err != nil {
			return err
		}
		w.WriteByte('\n')
		return w.Flush()
	}
	heading := fmt.Sprintf("revision %d  %s  %s", change.Revision, change.Time.Format(reply.ChangeTimeLayout), reply.Printable(change.Note))
	fmt.Fprintln(w, strings.TrimSpace(heading))
	for _, name := range change.Programs {
		fmt.Fprintln(w, "  program", reply.Printable(name))
	}
	for _, relation := range change.Dropped {
		fmt.Fprintln(w, "  dropped", reply.Printable(relation))
	}
	for _, relation := range change.Replaced {
		if !slices.Contains(change.Dropped, relation) {
			fmt.Fprintf(w, "  changed %s (too many rows to list)\n", reply.Printable(relation))
		}
	}
	printFacts(w, "-", change.Deleted, withRows)
	printFacts(w, "+", change.Inserted, withRows)
	return w.Flush()
}

func printFacts(w *bufio.Writer, sign string, relations map[string][][]any, withRows bool) {
	for _, name := range slices.Sorted(maps.Keys(relations)) {
		if !withRows {
			fmt.Fprintf(w, "  %s %s of %s\n", sign, quantity(int64(len(relations[name])), "row"), syntax.Quoted(term.Atom(name)))
			continue
		}
		for _, row := range relations[name] {
			fmt.Fprintf(w, "  %s %s.\n", sign, syntax.Quoted(apitypes.Term(engine.Compound{Functor: name, Args: row})))
		}
	}
}
