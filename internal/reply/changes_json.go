package reply

import (
	"bufio"
	"fmt"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

// ChangeTimeLayout writes the time of a revision exactly, and at a fixed width so that it sorts as text.
const ChangeTimeLayout = "2006-01-02T15:04:05.000000Z07:00"

// WriteChange writes one revision as a JSON object. Without withRows, it gives the number of rows of
// each relation instead. A write error is kept in w.
func WriteChange(w *bufio.Writer, change apitypes.Change, withRows bool) error {
	fmt.Fprintf(w, `{"revision":%d,"time":%q,"note":`, change.Revision, change.Time.Format(ChangeTimeLayout))
	jsonterm.WriteString(w, change.Note)
	if err := writeChangedFacts(w, "inserted", change.Inserted, withRows); err != nil {
		return err
	}
	if err := writeChangedFacts(w, "deleted", change.Deleted, withRows); err != nil {
		return err
	}
	writeNames(w, "programs", change.Programs)
	writeNames(w, "replaced", change.Replaced)
	writeNames(w, "dropped", change.Dropped)
	return w.WriteByte('}')
}

func writeChangedFacts(w *bufio.Writer, field string, relations map[string][][]any, withRows bool) error {
	if !withRows {
		field += "_count"
	}
	fmt.Fprintf(w, ",%q:{", field)
	for i, name := range slices.Sorted(maps.Keys(relations)) {
		if i > 0 {
			w.WriteByte(',')
		}
		jsonterm.WriteString(w, name)
		w.WriteByte(':')
		var value any = int64(len(relations[name]))
		if withRows {
			value = asList(relations[name])
		}
		if err := jsonterm.Write(w, value); err != nil {
			return err
		}
	}
	return w.WriteByte('}')
}

func writeNames(w *bufio.Writer, field string, names []string) {
	fmt.Fprintf(w, ",%q:", field)
	_ = jsonterm.Write(w, asList(names)) // A list of strings is a term, and w keeps its own error.
}

func asList[T any](items []T) []any {
	list := make([]any, len(items))
	for i, item := range items {
		list[i] = item
	}
	return list
}
