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

// An object is the JSON body of a request. It keeps its first error until end.
type object struct {
	text bytes.Buffer
	w    *bufio.Writer
	err  error
}

func (o *object) field(name string) {
	if o.w == nil {
		o.w = bufio.NewWriter(&o.text)
		o.w.WriteByte('{')
	} else {
		o.w.WriteByte(',')
	}
	jsonterm.WriteString(o.w, name)
	o.w.WriteByte(':')
}

func (o *object) end() (io.Reader, error) {
	if o.w == nil {
		return bytes.NewReader([]byte("{}")), nil
	}
	o.w.WriteByte('}')
	_ = o.w.Flush() // into memory
	return &o.text, o.err
}

func (o *object) term(name string, value any) {
	o.field(name)
	o.blame(name, o.value(value))
}

func (o *object) bindings(name string, values map[string]any) { writeMap(o, name, values, o.value) }

func (o *object) relations(name string, relations map[string][][]any) {
	writeMap(o, name, relations, func(rows [][]any) error {
		return writeList(o, rows, func(i int, row []any) error {
			if err := writeList(o, row, func(_ int, value any) error { return o.value(value) }); err != nil {
				return fmt.Errorf("row %d: %w", i+1, err)
			}
			return nil
		})
	})
}

func writeMap[V any](o *object, name string, entries map[string]V, write func(V) error) {
	if len(entries) == 0 {
		return
	}
	o.field(name)
	o.w.WriteByte('{')
	for i, key := range slices.Sorted(maps.Keys(entries)) {
		o.separate(i)
		err := o.value(key)
		o.w.WriteByte(':')
		o.blame(fmt.Sprintf("%s, %.60q", name, key), cmp.Or(err, write(entries[key])))
	}
	o.w.WriteByte('}')
}

func writeList[V any](o *object, items []V, write func(int, V) error) error {
	o.w.WriteByte('[')
	for i, item := range items {
		o.separate(i)
		if err := write(i, item); err != nil {
			return err
		}
	}
	return o.w.WriteByte(']')
}

func (o *object) separate(index int) {
	if index > 0 {
		o.w.WriteByte(',')
	}
}

func (o *object) blame(place string, problem error) {
	if problem != nil && o.err == nil {
		o.err = fault.New(fault.BadData, "in %s: %w", place, problem)
	}
}

// value takes what the engine would take.
func (o *object) value(value any) error {
	t, err := apitypes.Check(value)
	if err != nil {
		return err
	}
	return jsonterm.Write(o.w, apitypes.Value(t))
}
