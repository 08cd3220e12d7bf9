package repl

import (
	"os"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/config"
)

func TestCompletesNamesThatNeedQuotes(t *testing.T) {
	const members = "Name;Reports To\r\nAnna Müller;bob-smith\r\n"
	t.Chdir(t.TempDir())
	if err := os.Mkdir("My Data", 0o700); err != nil {
		t.Fatal(err)
	}
	for path, content := range map[string]string{"Team Members.csv": members, "My Data/Old Staff.csv": members, "tea.pl": "tea(green)."} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	parsing := new(load.Options)
	files, err := parsing.Files([]string{"Team Members.csv", "tea.pl"})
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
