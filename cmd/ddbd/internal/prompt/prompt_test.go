package prompt

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/peterh/liner"
)

func TestStatements(t *testing.T) {
	options := Options{TakesGoal: func(command string) bool { return command == "why" }}
	for script, want := range map[string][]Statement{
		"a. b.\r\n\n  c":                   {{"", "a."}, {"", "b."}, {"", "c"}},
		"a,\n b. % done.\n% nothing.\n":    {{"", "a,\n b."}},
		"a, % first.\nb.\nc.\n":            {{"", "a, % first.\nb."}, {"", "c."}},
		"a % first.\n, b.\nc.\n":           {{"", "a % first.\n, b."}, {"", "c."}},
		"a, /* one.\ntwo.\n*/ b.\nc.\n":    {{"", "a, /* one.\ntwo.\n*/ b."}, {"", "c."}},
		"X = 'a. b', Y = 0'. , Z = 1.5.\n": {{"", "X = 'a. b', Y = 0'. , Z = 1.5."}},
		"X =..\n[f].\nb.\n":                {{"", "X =..\n[f]."}, {"", "b."}},
		"f(a b),\nc.\nd.\n":                {{"", "f(a b),\nc."}, {"", "d."}},
		"f(a.\nb.\n":                       {{"", "f(a."}, {"", "b."}},
		"X = 'open.\nb.\n":                 {{"", "X = 'open."}, {"", "b."}},
		"?- a.\n\\+ b.\n":                  {{"", "a."}, {"", `\+ b.`}},
		":- op(700, xfx, to).\nb.\n":       {{"", ":- op(700, xfx, to)."}, {"", "b."}},
		"help\n\\q\n:reload.\n":            {{"help", ""}, {"q", ""}, {"reload", ""}},
		":load a.pl b.csv\nb.\n":           {{"load", "a.pl b.csv"}, {"", "b."}},
		":why\n:why a\n:why a. b.\n":       {{"why", ""}, {"why", "a"}, {"why", "a."}, {"", "b."}},
		":why f(a,\nb)\n:why f(a b)\nc.\n": {{"why", "f(a,\nb)"}, {"why", "f(a b)"}, {"", "c."}},
	} {
		var got []Statement
		p := OnScript(strings.NewReader(script), options)
		for {
			s, err := p.Next(t.Context())
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
			got = append(got, s)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %q", script, got)
		}
	}
}

func TestARecalledStatementMeansTheSame(t *testing.T) {
	for s, want := range map[Statement][]string{
		{"", "a,\n   b."}:    {"a, b."},
		{"", "a, % why\nb."}: {"a, % why", "b."},
		{"why", "a"}:         {":why a"},
	} {
		if got := historyEntries(s); !slices.Equal(got, want) {
			t.Errorf("%q: got %q", s, got)
		}
	}
}

func TestTheHistoryKeepsItsEnd(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "history")
	for i := range 2*liner.HistoryLimit + 1 {
		appendHistory(path, fmt.Sprintf("p(%d).", i))
	}
	entries := readHistory(path)
	kept, _ := os.ReadFile(path)
	if len(entries) != liner.HistoryLimit || entries[len(entries)-1] != "p(2000)." || string(kept) != strings.Join(entries, "\n")+"\n" {
		t.Errorf("got %d entries and %d bytes", len(entries), len(kept))
	}
}
