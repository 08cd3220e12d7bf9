package reply

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// queryEntry is the name under which a profile lists the query itself.
const queryEntry = "the query"

// WritePlans writes how each predicate with rules ran, for a human reader. The query comes first,
// and the predicates follow by name, so that the text does not depend on timing.
func (p Palette) WritePlans(out io.Writer, plan *apitypes.Plan) error {
	entries := slices.SortedFunc(slices.Values(plan.Profile), func(a, b apitypes.PredicateProfile) int {
		return cmp.Compare(sortKey(a), sortKey(b))
	})
	w := bufio.NewWriter(out)
	separator := ""
	for _, entry := range entries {
		if text := describePlan(entry); text != "" {
			w.WriteString(separator)
			separator = "\n"
			p.writePlanText(w, text)
		}
	}
	return w.Flush()
}

func sortKey(entry apitypes.PredicateProfile) string {
	if entry.Predicate == queryEntry {
		return ""
	}
	return entry.Predicate
}

// describePlan returns an entry's plan, or the reason that it has none. It returns "" for stored
// facts and unfolded predicates, which appear in the plans of their callers.
func describePlan(entry apitypes.PredicateProfile) string {
	switch {
	case entry.Plan != "" || entry.Kernel:
		return entry.Plan
	case entry.Why != "":
		return entry.Predicate + ": runs as written, because " + entry.Why
	case entry.Predicate == queryEntry:
		return entry.Predicate + ": runs as written"
	}
	return ""
}

// writePlanText writes the text of a plan with its headings, which are not indented, in bold.
func (p Palette) writePlanText(w *bufio.Writer, text string) {
	for line := range strings.Lines(text) {
		line = Printable(strings.TrimSuffix(line, "\n"))
		if line != "" && line[0] != ' ' {
			line = p.Strong(line)
		}
		w.WriteString(line)
		w.WriteByte('\n')
	}
}
