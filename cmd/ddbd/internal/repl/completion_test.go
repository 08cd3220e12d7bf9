package repl

import (
	"os"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/config"
)

func TestCompletion(t *testing.T) {
	const members = "Name;Reports To\r\nAnna Müller;bob-smith\r\n"
	t.Chdir(t.TempDir())
	if err := os.Mkdir("My Data", 0o700); err != nil {
		t.Fatal(err)
	}
	for path, content := range map[string]string{
		"Team Members.csv": members, "My Data/Old Staff.csv": members, "tea.pl": "tea(green).",
		"orders.csv": "#,Ship City,Ship Date,Unit Price ($),2nd Line\n1,Oslo,2024-01-31,2.5,a\n",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	parsing := new(load.Options)
	files, err := parsing.Files([]string{"Team Members.csv", "tea.pl", "orders.csv"})
	if err != nil {
		t.Fatal(err)
	}
	workspace, err := OpenLocal(t.Context(), config.Default(), files, parsing, os.Stderr)
	if err != nil {
		t.Fatal(err)
	}
	defer workspace.close()
	s := &session{workspace: workspace}
	for typed, want := range map[string]string{
		"te":                      "tea(",
		"Te":                      "'Team Members'(",
		"tea(Te":                  "",
		"tea('x'), 'Team M":       "tea('x'), 'Team Members'(",
		`:why "Te`:                ":why 'Team Members'(",
		":load tea.pl Te":         `:load tea.pl "Team Members.csv"`,
		":load My":                `:load "My Data/`,
		`:load "My Data/O`:        `:load "My Data/Old Staff.csv"`,
		`:load "My Data/x.csv" t`: `:load "My Data/x.csv" tea.pl`,

		"or":             "orders{",
		"orders{":        "orders{'#':  | orders{ship_city:  | orders{ship_date:  | orders{unit_price:  | orders{'2nd_line': ",
		":why orders{Un": ":why orders{unit_price: ",
		"orders{2":       "orders{'2nd_line': ",
		"orders{ship_city: f('}', 1), % it's\n  sh": "orders{ship_city: f('}', 1), % it's\n  ship_date: ",
		"orders{ship_city: Te":                      "",
		"orders{ship_city: C}, te":                  "orders{ship_city: C}, tea(",
		"'Team Members'{name: N, r":                 "'Team Members'{name: N, reports_to: ",
		"nothing{":                                  "",
	} {
		head, words := s.complete(t.Context(), typed)
		for i := range words {
			words[i] = head + words[i]
		}
		if got := strings.ReplaceAll(strings.Join(words, " | "), `\`, "/"); got != want {
			t.Errorf("%s completes to %q, want %q", typed, got, want)
		}
	}
}
