package jsonterm

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"reflect"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

func decode(text string) (any, error) {
	d := NewDecoder([]byte(text))
	value, err := d.Term()
	if err != nil {
		return nil, err
	}
	return value, d.End()
}

func encode(t *testing.T, value any) string {
	t.Helper()
	var out strings.Builder
	w := bufio.NewWriter(&out)
	if err := errors.Join(Write(w, value), w.Flush()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func compound(functor string, args ...any) apitypes.Compound {
	return apitypes.Compound{Functor: functor, Args: args}
}

var canonical = map[string]any{
	`"a"`:                     "a",
	`""`:                      "",
	`"é😀/\"\\\n\t\u0001"`:     "é😀/\"\\\n\t\x01",
	`-9223372036854775808`:    int64(-1 << 63),
	`9007199254740993`:        int64(1<<53 + 1),
	`1180591620717411303424`:  new(big.Int).Lsh(big.NewInt(1), 70),
	`2.0`:                     2.0,
	`-0.25`:                   -0.25,
	`100000000000000000000.0`: 1e20,
	`1e+21`:                   1e21,
	`5e-324`:                  5e-324,
	`[]`:                      []any{},
	`[[],[[]],1,["a"]]`:       []any{[]any{}, []any{[]any{}}, int64(1), []any{"a"}},
	`{"functor":"f","args":[{"functor":"","args":[[]]},"b"]}`: compound("f", compound("", []any{}), "b"),
}

func TestBothWays(t *testing.T) {
	for text, value := range canonical {
		if got := encode(t, value); got != text {
			t.Errorf("wrote %s, want %s", got, text)
		}
		if got, err := decode(text); err != nil || !reflect.DeepEqual(got, value) {
			t.Errorf("%s: read %#v, %v", text, got, err)
		}
	}
}

func TestOtherSpellings(t *testing.T) {
	for text, want := range map[string]any{
		"\uFEFF [ true,\r\n\tfalse , null ] ": []any{"true", "false", "null"},
		`"\ud83d\ude00\/\u00E9\ufffd"`:        "😀/é\uFFFD",
		`1E2`:                                 100.0,
		`-0`:                                  int64(0),
		`{"args": [1], "functor": "f"}`:       compound("f", int64(1)),
	} {
		if got, err := decode(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: read %#v, %v", text, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ text, code, message string }{
		{"", fault.BadRequest, "expected a value, but the JSON ends"},
		{"[\n \"é\" 2]", fault.BadRequest, "line 2, column 6: expected ',' or ']'"},
		{"[1,]", fault.BadRequest, "expected a value"},
		{"1 2", fault.BadRequest, "nothing after"},
		{"1\x00", fault.BadRequest, "nothing after"},
		{"007", fault.BadRequest, "expected a number"},
		{"1.", fault.BadRequest, "expected a number"},
		{"-", fault.BadRequest, "expected a number"},
		{"1e+", fault.BadRequest, "expected a number"},
		{`"a`, fault.BadRequest, "closing"},
		{`"a\`, fault.BadRequest, "unknown escape"},
		{`"\+ a"`, fault.BadRequest, "unknown escape"},
		{"\"a\nb\"", fault.BadRequest, "control character"},
		{"\"caf\xe9\"", fault.BadRequest, "column 5: the text is not valid UTF-8"},
		{`"\ud83d!"`, fault.BadRequest, "surrogate"},
		{`{"functor": "f", "functor": "g"}`, fault.BadRequest, "twice"},
		{"1e999", fault.BadData, "64-bit float"},
		{`[{"var": "X"}]`, fault.BadData, "column 2: facts and bindings must be ground"},
		{`{"functor": "f", "args": []}`, fault.BadData, "one argument or more"},
		{`{"args": [1]}`, fault.BadData, "functor"},
		{`{"name": "f"}`, fault.BadData, `the key "name"`},
	} {
		_, err := decode(c.text)
		if err == nil || fault.From(err).Code != c.code || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%q: got %v, want %s with %q", c.text, err, c.code, c.message)
		}
	}
}

func TestInputDepth(t *testing.T) {
	for opener, closer := range map[string]string{"[": "]", `{"functor":"f","args":[`: "]}"} {
		atLimit := strings.Repeat(opener, term.MaxDepth) + "1" + strings.Repeat(closer, term.MaxDepth)
		if value, err := decode(atLimit); err != nil || encode(t, value) != atLimit {
			t.Errorf("%s at the limit: %v", opener, err)
		}
		if _, err := decode("[" + atLimit + "]"); err == nil || fault.From(err).Code != fault.BadData {
			t.Errorf("%s past the limit: %v", opener, err)
		}
	}
}

func TestWriteDoesNotRecurse(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(16 << 20))
	const depth = 500_000
	var value any = apitypes.Var{Name: "_1"}
	for range depth {
		value = compound("s", []any{value})
	}
	want := strings.Repeat(`{"functor":"s","args":[[`, depth) + `{"var":"_1"}` + strings.Repeat("]]}", depth)
	if encode(t, value) != want {
		t.Error("the deep term was written wrongly")
	}
}

func TestWriteStopsWhenTheReaderIsGone(t *testing.T) {
	var value any = "leaf"
	for range 100 {
		value = []any{value, value}
	}
	reader, writer := io.Pipe()
	reader.Close()
	if err := Write(bufio.NewWriter(writer), value); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func FuzzTerm(f *testing.F) {
	for text := range canonical {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		value, err := decode(text)
		if err != nil {
			return
		}
		if len(text) < term.MaxDepth && !json.Valid([]byte(strings.TrimPrefix(text, "\uFEFF"))) {
			t.Fatalf("%q is not JSON but was read", text)
		}
		if again, err := decode(encode(t, value)); err != nil || !reflect.DeepEqual(again, value) {
			t.Fatalf("%#v came back as %#v, %v", value, again, err)
		}
	})
}

func TestDenseValuesAreRefused(t *testing.T) {
	list := func(length int) string { return "[" + strings.Repeat("1,", length-1) + "1]" }
	const maxLength = (term.MaxSize - 1) / (term.CompoundSize + 1)
	if _, err := decode(list(maxLength)); err != nil {
		t.Error(err)
	}
	if _, err := decode(list(maxLength + 1)); err == nil || fault.From(err).Code != fault.TooLarge {
		t.Errorf("got %v, want too_large", err)
	}
}

func TestAnObjectWithTooManyKeysIsRefused(t *testing.T) {
	text := []byte("{")
	for i := range maxKeys + 1 {
		text = fmt.Appendf(text, `"%d":1,`, i)
	}
	d := NewDecoder(text)
	err := d.Object(func(string) error {
		_, err := d.Term()
		return err
	})
	if err == nil || fault.From(err).Code != fault.TooLarge {
		t.Errorf("got %v, want too_large", err)
	}
}
