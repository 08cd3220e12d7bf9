package client

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/big"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/term"
)

// An object is the JSON body of a request. It keeps its first error until end. It refuses
// only what JSON cannot carry, and leaves the server to judge the rest.
type object struct {
	text bytes.Buffer
	w    *bufio.Writer
	// problem is what is wrong with a value, and err says where that is too.
	problem, err error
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
	o.value(value, term.MaxDepth)
	o.blame(name)
}

func (o *object) bindings(name string, values map[string]any) {
	writeMap(o, name, values, func(_ string, value any) { o.value(value, term.MaxDepth) })
}

func (o *object) relations(name string, relations map[string][][]any) {
	writeMap(o, name, relations, func(relation string, rows [][]any) {
		o.w.WriteByte('[')
		for i, row := range rows {
			o.separate(i)
			if o.list(row, term.MaxDepth+1); o.problem != nil {
				o.blame(fmt.Sprintf("%s, %.60q, row %d", name, relation, i+1))
				return
			}
		}
		o.w.WriteByte(']')
	})
}

func writeMap[V any](o *object, name string, entries map[string]V, write func(key string, value V)) {
	if len(entries) == 0 {
		return
	}
	o.field(name)
	o.w.WriteByte('{')
	for i, key := range slices.Sorted(maps.Keys(entries)) {
		o.separate(i)
		o.value(key, 0)
		o.w.WriteByte(':')
		if write(key, entries[key]); o.problem != nil {
			o.blame(fmt.Sprintf("%s, %.60q", name, key))
		}
	}
	o.w.WriteByte('}')
}

func (o *object) separate(index int) {
	if index > 0 {
		o.w.WriteByte(',')
	}
}

func (o *object) blame(place string) {
	if o.problem != nil && o.err == nil {
		o.err = fault.New(fault.BadData, "in %s: %w", place, o.problem)
	}
}

func (o *object) list(items []any, depth int) {
	if depth == 0 && len(items) > 0 {
		o.problem = fmt.Errorf("the value nests more than %d deep", term.MaxDepth)
	}
	o.w.WriteByte('[')
	for i, item := range items {
		o.separate(i)
		o.value(item, depth-1)
	}
	o.w.WriteByte(']')
}

// value may recurse because it stops after depth levels.
func (o *object) value(value any, depth int) {
	if o.problem != nil {
		return
	}
	switch v := value.(type) {
	case []any:
		o.list(v, depth)
	case engine.Compound:
		o.w.WriteString(`{"functor":`)
		o.value(v.Functor, 0)
		o.w.WriteString(`,"args":`)
		o.list(v.Args, depth)
		o.w.WriteByte('}')
	case nil:
		o.w.WriteString("null")
	case bool, int, int8, int16, int32, int64, uint, uint8, uint16, uint32, uint64, uintptr:
		fmt.Fprint(o.w, v)
	case float32, float64:
		f := reflect.ValueOf(v).Float()
		o.leaf(f, !math.IsNaN(f) && !math.IsInf(f, 0), "a float must be finite")
	case string:
		o.leaf(v, utf8.ValidString(v), "text must be valid UTF-8")
	case *big.Int:
		o.leaf(v, v != nil, "a nil *big.Int is not a number")
	case engine.Var:
		o.problem = fmt.Errorf("the variable %.40q stands where a value is needed", v.Name)
	default:
		o.problem = fmt.Errorf("a Go value of type %T is not a term; use string, an integer, float64, []any or engine.Compound", v)
	}
}

func (o *object) leaf(value any, sound bool, rule string) {
	if sound {
		o.problem = jsonterm.Write(o.w, value)
	} else {
		o.problem = errors.New(rule)
	}
}
