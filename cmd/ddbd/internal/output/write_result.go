package output

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/engine"
)

// Outcome returns the end of a line about a write, such as "(revision 3)".
func Outcome(revision uint64, repeated, dryRun bool) string {
	switch {
	case repeated:
		return fmt.Sprintf("(revision %d; already done under this idempotency key)", revision)
	case dryRun:
		return "(dry run; nothing was changed)"
	}
	return fmt.Sprintf("(revision %d)", revision)
}

// PrintTransaction prints the warnings and the counts of a transaction.
func (p Printer) PrintTransaction(result engine.TransactionResult, dryRun bool) error {
	diagnostic.PrintWarnings(p.Stderr, "transaction", result.Warnings)
	_, err := fmt.Fprintf(p.Stdout, "%s inserted, %s deleted %s\n",
		humanize.Comma(int64(result.Inserted)), humanize.Comma(int64(result.Deleted)), Outcome(result.Revision, result.Repeated, dryRun))
	return err
}
