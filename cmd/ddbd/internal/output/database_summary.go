package output

import (
	"fmt"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/ddbd/ddbd/storage"
)

// PrintSummary prints one line about a database file, such as "saved copy.ddbd: revision 2,
// 1 fact in 1 relation, ...". The line starts with heading, and any warnings precede it.
func (p Printer) PrintSummary(heading string, summary storage.Summary) error {
	for _, warning := range summary.Warnings {
		fmt.Fprintln(p.Stderr, "warning:", warning)
	}
	_, err := fmt.Fprintf(p.Stdout, "%s: revision %d, %s in %s, %s, %s, history from revision %d\n", heading, summary.Revision,
		quantity(summary.Facts, "fact"), quantity(summary.Relations, "relation"), quantity(summary.Programs, "program"),
		humanize.IBytes(uint64(summary.Bytes)), summary.Oldest)
	return err
}

// quantity formats a count with its noun, as in "1 fact" or "1,200 facts".
func quantity(count int64, noun string) string {
	return humanize.Comma(count) + " " + english.PluralWord(int(count), noun, "")
}

// AnyOf lists alternatives for a message, as in "tree, json or dot".
func AnyOf(words []string) string { return english.WordSeries(words, "or") }
