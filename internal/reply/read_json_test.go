package reply

import (
	"bytes"
	"encoding/json"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/apitypes"
)

var oddAnswers = []apitypes.Answer{
	{Values: []any{"\\\"\x00]}日本\\", 2.0}, Truth: apitypes.True},
	{Values: []any{apitypes.Var{Name: "_1"}, new(big.Int).Lsh(big.NewInt(-1), 80)}, Truth: apitypes.True, Constraints: []string{`dif(_1,'"')`}},
	{
		Values: []any{[]any{}, apitypes.Compound{Functor: "args", Args: []any{[]any{[]any{}, int64(-3)}, "", 1e300}}},
		Truth:  apitypes.Undefined, Delays: []string{"p", "q"},
	},
}

func TestReadReturnsWhatWasWritten(t *testing.T) {
	written := render(t, JSON, Reply{Summary: apitypes.Summary{Truth: apitypes.True, Vars: []string{"Y", "X"}, Output: `"answers":[`, Revision: 7}}, oddAnswers...)
	// A proxy may write the same JSON in another way.
	var generic any
	decoder := json.NewDecoder(strings.NewReader(written))
	decoder.UseNumber()
	if err := decoder.Decode(&generic); err != nil {
		t.Fatal(err)
	}
	reordered, _ := json.MarshalIndent(generic, "", "\t")
	for _, text := range []string{written, string(reordered)} {
		r, err := Read(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		if got := slices.Collect(r.Answers); !reflect.DeepEqual(got, oddAnswers) {
			t.Errorf("got %#v", got)
		}
		expect(t, render(t, JSON, r, oddAnswers...), written)
	}
	for end := range len(strings.TrimSpace(written)) {
		if _, err := Read(strings.NewReader(written[:end])); err == nil {
			t.Fatalf("%s passed for a whole reply", written[:end])
		}
	}
}

func TestReadHasNoBoundOnDepth(t *testing.T) {
	var value any = "z"
	for range 100_000 {
		value = apitypes.Compound{Functor: "s", Args: []any{[]any{value}, int64(1)}}
	}
	written := render(t, JSON, Reply{Summary: apitypes.Summary{Vars: []string{"X"}}}, apitypes.Answer{Values: []any{value}, Truth: apitypes.True})
	r, err := Read(strings.NewReader(written))
	if err != nil {
		t.Fatal(err)
	}
	expect(t, render(t, JSON, r, slices.Collect(r.Answers)...), written)
}

// FuzzRead checks that any reply that Read accepts can be written again without an error.
func FuzzRead(f *testing.F) {
	f.Add([]byte(`{"vars":["X"],"answers":[{"bindings":{"X":{"functor":"f","args":[[1,2.0],{"var":"_1"},"\n"]}},"truth":"true","delays":["p"]}]}`))
	f.Add([]byte(`{"vars":["X","X"],"answers":[{"bindings":{"X":[null,{}]}}]}`))
	f.Add([]byte(`{"vars":["X","X"],"answers":[{"bindings":{}}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := Read(bytes.NewReader(data)); err == nil {
			render(t, JSON, r, slices.Collect(r.Answers)...)
			render(t, Screen{}.Table, r, slices.Collect(r.Answers)...)
		}
	})
}
