package reply

import (
	"testing"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
)

func TestWidths(t *testing.T) {
	for text, want := range map[string]int{"abc": 3, "日本": 4, "e\u0301": 1, "👍": 2, "👩\u200d🔬": 2, "§": 1} {
		if got := DisplayWidth(text); got != want {
			t.Errorf("%q takes %d cells, not %d", text, want, got)
		}
	}
}

func TestColourKeepsTheColumns(t *testing.T) {
	got := render(t, Screen{Palette: true}.Table, Reply{Summary: apitypes.Summary{Truth: apitypes.Undefined}}, apitypes.Answer{Truth: apitypes.Undefined, Delays: []string{"\x1bc"}})
	expect(t, got, "\x1b[1mtruth\x1b[0m      \x1b[1mdelays\x1b[0m\n\x1b[2m---------\x1b[0m  \x1b[2m------\x1b[0m\n\x1b[33mundefined\x1b[0m  \\x1b\\c\n")
}

func TestProfileTable(t *testing.T) {
	got := render(t, Screen{}.ProfileTable, Reply{Summary: apitypes.Summary{Profile: []apitypes.PredicateProfile{
		{Predicate: "path/2", Calls: 3, Tables: 2, Answers: 1000, Time: 12500 * time.Microsecond, Kernel: true},
		{Predicate: "sum/1", Calls: 1, Why: "it has an aggregate"},
		{Predicate: "edge/2", Calls: 40, Answers: 7, Indexes: []string{"edge(+,-)", "edge(-,-)"}},
	}}})
	expect(t, got, `predicate  calls  tables  answers      ms  indexes              kernel
---------  -----  ------  -------  ------  -------------------  -----------------------
path/2         3       2     1000  12.500                       yes
sum/1          1       0        0   0.000                       no: it has an aggregate
edge/2        40       0        7   0.000  edge(+,-) edge(-,-)
`)
}
