package apitypes

import (
	"math"
	"math/big"
	"reflect"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

func listCell(head, tail any) Compound { return Compound{Functor: "[|]", Args: []any{head, tail}} }

func nestedValue(depth int, wrap func(any) any) any {
	var v any = "core"
	for range depth {
		v = wrap(v)
	}
	return v
}

func inList(v any) any     { return []any{v} }
func inCompound(v any) any { return Compound{Functor: "f", Args: []any{v}} }

func TestValuesComeBackInCanonicalForm(t *testing.T) {
	huge := new(big.Int).SetUint64(math.MaxUint64)
	point := Compound{Functor: "point", Args: []any{int64(1), []any{"a", []any{}}}}
	for _, c := range []struct{ in, want any }{
		{"Zoë", "Zoë"}, {"", ""}, {"2", "2"},
		{true, "true"}, {false, "false"}, {nil, "null"},
		{7, int64(7)}, {int8(-7), int64(-7)}, {uint16(7), int64(7)}, {big.NewInt(7), int64(7)},
		{uint64(math.MaxUint64), huge}, {huge, huge},
		{2.0, 2.0}, {float32(0.5), 0.5},
		{[]any(nil), []any{}}, {point, point},
		{listCell(1, []any{2}), []any{int64(1), int64(2)}},
		{listCell(point, listCell("b", point)), listCell(point, listCell("b", point))},
	} {
		converted, err := Check(c.in)
		if err != nil {
			t.Errorf("Check(%#v): %v", c.in, err)
		} else if got := Value(converted); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%#v came back as %#v, want %#v", c.in, got, c.want)
		}
	}
}

func TestValuesThatAreNotGroundTermsAreRefused(t *testing.T) {
	ownItem := []any{nil}
	ownItem[0] = ownItem
	loop := listCell(1, nil)
	loop.Args[1] = listCell(2, listCell(3, loop))
	for _, c := range []struct {
		in   any
		want string
	}{
		{"caf\xe9", "not valid UTF-8"},
		{Compound{Functor: "\xff", Args: []any{1}}, "not valid UTF-8"},
		{math.NaN(), "not a finite"},
		{float32(math.Inf(1)), "not a finite"},
		{(*big.Int)(nil), "nil *big.Int"},
		{[]any{1, Var{Name: "X"}}, `variable "X"`},
		{listCell(1, Var{Name: "T"}), `variable "T"`},
		{map[string]any{}, "map[string]"},
		{Compound{Functor: "f"}, "no arguments"},
		{Compound{Functor: "f", Args: make([]any, term.MaxArity+1)}, "the most is"},
		{nestedValue(term.MaxDepth+1, inList), "nests more than"},
		{nestedValue(term.MaxDepth+1, inCompound), "nests more than"},
		{ownItem, "nests more than"},
		{listCell(0, loop), "its own tail"},
	} {
		_, err := Check(c.in)
		if err == nil || fault.From(err).Code != fault.BadData || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want bad_data with %q", err, c.want)
		}
	}
}

func TestValuesMayNestToTheLimitAndListsBeLonger(t *testing.T) {
	for name, v := range map[string]any{
		"lists":     nestedValue(term.MaxDepth, inList),
		"compounds": nestedValue(term.MaxDepth, inCompound),
		"long list": make([]any, 3*term.MaxDepth),
		"cells":     nestedValue(3*term.MaxDepth, func(v any) any { return listCell(1, v) }),
	} {
		if _, err := Check(v); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestValueTakesAnyDepth(t *testing.T) {
	const depth = 1_000_000
	for _, functor := range []term.Atom{"f", term.Cons} {
		var deep term.Term = &term.Var{Name: "_1"}
		for range depth {
			deep = term.New(functor, term.Int(1), deep)
		}
		levels := 0
		v := Value(deep)
		for c, ok := v.(Compound); ok && c.Functor == string(functor); c, ok = v.(Compound) {
			levels++
			v = c.Args[1]
		}
		if levels != depth || v != (Var{Name: "_1"}) {
			t.Errorf("%s: %d levels ending in a %T", functor, levels, v)
		}
	}
}
