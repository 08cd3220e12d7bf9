package reply

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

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

// ReadChanges reads a reply to GET /v1/changes that has rows.
func ReadChanges(from io.Reader) (changes []apitypes.Change, more bool, err error) {
	data, err := io.ReadAll(from)
	if err != nil {
		return nil, false, fmt.Errorf("the reply cannot be read: %w", err)
	}
	d := jsonterm.NewDecoder(data)
	hasList := false
	err = d.Members(func(key string) error {
		if key != "changes" {
			text, err := d.Skip()
			more = more || key == "more" && string(text) == "true"
			return err
		}
		hasList = true
		return d.Array(func() error {
			change, err := readChange(d)
			changes = append(changes, change)
			return err
		})
	})
	if err != nil {
		// The cause is not wrapped, because the decoder's error code would blame the request.
		return nil, false, errors.New("the reply cannot be read: " + err.Error())
	}
	if !hasList {
		return nil, false, errors.New("it has no list of changes")
	}
	return changes, more, nil
}

func readChange(d *jsonterm.Decoder) (change apitypes.Change, err error) {
	err = d.Members(func(key string) (err error) {
		switch key {
		case "revision":
			change.Revision, err = d.Count()
		case "time":
			var text string
			text, err = d.Text()
			if err == nil {
				change.Time, err = time.Parse(time.RFC3339, text)
			}
		case "note":
			change.Note, err = d.Text()
		case "inserted":
			change.Inserted, err = readChangedFacts(d)
		case "deleted":
			change.Deleted, err = readChangedFacts(d)
		case "programs":
			change.Programs, err = readStrings(d)
		case "replaced":
			change.Replaced, err = readStrings(d)
		case "dropped":
			change.Dropped, err = readStrings(d)
		default:
			_, err = d.Skip()
		}
		return err
	})
	return change, err
}

func readChangedFacts(d *jsonterm.Decoder) (map[string][][]any, error) {
	relations := map[string][][]any{}
	err := d.Members(func(name string) error {
		return d.Array(func() error {
			value, err := d.AnswerTerm()
			row, isList := value.([]any)
			if err == nil && !isList {
				return d.Errorf("expected a row")
			}
			relations[name] = append(relations[name], row)
			return err
		})
	})
	return relations, err
}
