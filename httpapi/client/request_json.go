package client

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

// jsonObject builds the JSON body of a request. The zero value is an empty object. Its methods
// record the first error, which end returns.
type jsonObject struct {
	text bytes.Buffer
	w    *bufio.Writer
	err  error
}

// field writes the name of a field. The caller must write the value next.
func (o *jsonObject) field(name string) {
	if o.w == nil {
		o.w = bufio.NewWriter(&o.text)
		o.w.WriteByte('{')
	} else {
		o.w.WriteByte(',')
	}
	jsonterm.WriteString(o.w, name)
	o.w.WriteByte(':')
}

// end closes the object, and returns its text and the first recorded error.
func (o *jsonObject) end() (io.Reader, error) {
	if o.w == nil {
		return bytes.NewReader([]byte("{}")), nil
	}
	o.w.WriteByte('}')
	_ = o.w.Flush() // writes to a bytes.Buffer cannot fail
	return &o.text, o.err
}

// flag writes a field with the value true, or nothing if isSet is false.
func (o *jsonObject) flag(name string, isSet bool) {
	if isSet {
		o.field(name)
		o.w.WriteString("true")
	}
}

func (o *jsonObject) term(name string, value any) {
	o.field(name)
	o.recordError(name, o.value(value))
}

// nonEmpty writes a field whose value is text, or nothing if the text is empty.
func (o *jsonObject) nonEmpty(name, text string) {
	if text != "" {
		o.term(name, text)
	}
}

func (o *jsonObject) bindings(name string, values map[string]any) { writeMap(o, name, values, o.value) }

func (o *jsonObject) relations(name string, relations map[string][][]any) {
	writeMap(o, name, relations, func(rows [][]any) error {
		return writeList(o, rows, func(i int, row []any) error {
			if err := writeList(o, row, func(_ int, value any) error { return o.value(value) }); err != nil {
				return fmt.Errorf("row %d: %w", i+1, err)
			}
			return nil
		})
	})
}

// writeMap writes a field whose value is an object with the given entries, sorted by key. It omits
// the field if there are no entries.
func writeMap[V any](o *jsonObject, name string, entries map[string]V, write func(V) error) {
	if len(entries) == 0 {
		return
	}
	o.field(name)
	writeObject(o, func() string { return name }, entries, write)
}

// writeObject writes an object with the given entries, sorted by key. place names it in an error.
func writeObject[V any](o *jsonObject, place func() string, entries map[string]V, write func(V) error) {
	o.w.WriteByte('{')
	for i, key := range slices.Sorted(maps.Keys(entries)) {
		o.writeSeparator(i)
		err := o.value(key)
		o.w.WriteByte(':')
		err = cmp.Or(err, write(entries[key]))
		if err != nil {
			o.recordError(fmt.Sprintf("%s, %.60q", place(), key), err)
		}
	}
	o.w.WriteByte('}')
}

func writeList[V any](o *jsonObject, items []V, write func(int, V) error) error {
	o.w.WriteByte('[')
	for i, item := range items {
		o.writeSeparator(i)
		if err := write(i, item); err != nil {
			return err
		}
	}
	return o.w.WriteByte(']')
}

func (o *jsonObject) writeSeparator(index int) {
	if index > 0 {
		o.w.WriteByte(',')
	}
}

// recordError keeps err, along with its location in the request, unless err is nil or an earlier
// error has been recorded.
func (o *jsonObject) recordError(location string, err error) {
	if err != nil && o.err == nil {
		o.err = fault.New(fault.BadData, "in %s: %w", location, err)
	}
}

// value writes a Go value as a term. It accepts exactly the values that the engine accepts.
func (o *jsonObject) value(value any) error {
	checked, err := apitypes.Check(value)
	if err != nil {
		return err
	}
	return jsonterm.Write(o.w, apitypes.Value(checked))
}
