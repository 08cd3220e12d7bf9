package engine_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// Each file in testdata/pasted is a program as it would be written for SWI-Prolog. Its lines that
// start with %? are goals, whose solutions must be the same, and in the same order, in both systems.
func TestPastedProgramsAgreeWithSWIProlog(t *testing.T) {
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("swipl is not installed, so pasted programs are not compared with SWI-Prolog")
	}
	files, err := filepath.Glob("testdata/pasted/*.pl")
	if err != nil || len(files) == 0 {
		t.Fatalf("found %v: %v", files, err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			var goals []string
			for line := range strings.Lines(string(text)) {
				if goal, ok := strings.CutPrefix(line, "%? "); ok {
					goals = append(goals, strings.TrimSpace(goal))
				}
			}
			program := string(text) + comparedProgram
			outputs := swiplOutputs(t, program+":- set_prolog_flag(double_quotes, atom), style_check(-singleton).\n", goals)
			onBothPaths(t, program, func(t *testing.T, db *engine.DB) {
				for i, want := range outputs {
					if got := resultOf(t, db, engine.Query{Goal: showing(t, goals[i])}).Output; got != want {
						t.Errorf("%s\nddbd  %q\nswipl %q", goals[i], got, want)
					}
				}
			})
			result, err := openWithProgram(t, engine.Options{}, "").PutProgram(t.Context(), "pasted", string(text))
			if err != nil || len(result.Warnings) > 0 {
				t.Errorf("loading it gave %v and the warnings %q", err, result.Warnings)
			}
		})
	}
}
