package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestAgainstServer(t *testing.T) {
	binary, err := buildServer(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Run("failures", func(t *testing.T) { testFailuresDoNotEndTheRun(t, binary) })
	t.Run("soak", func(t *testing.T) { testSoakRound(t, binary) })
	t.Run("studies", func(t *testing.T) { testStudiesPrintTheirTables(t, binary) })
}

func testFailuresDoNotEndTheRun(t *testing.T, binary string) {
	sixQueens := func(*generator) string { return "queens(6,_)" }
	chosen := selection{groups: []group{{workloads: []workload{
		{name: "broken", rules: "queens", generate: func(*generator) string { return "_ is foo + 1" }},
		{name: "miscounted", rules: "queens", generate: sixQueens, expected: &counts{5, 0}},
		{name: "sound", rules: "queens", generate: sixQueens, expected: &counts{4, 0}},
	}}}}
	var out bytes.Buffer
	bench := &runner{options: options{scale: 1, runs: 2, timeout: time.Minute, binary: binary}, out: &out, diagnostics: &out}
	if bench.run(t.Context(), chosen) == nil {
		t.Error("the run succeeded")
	}
	wantIn(t, out.String(), "| `broken` | failed |", "| `miscounted` | wrong: 4 |", "| `sound` | 4 |",
		"miscounted: 4 answers, but 5 are recorded")
}

func testStudiesPrintTheirTables(t *testing.T, binary string) {
	var out bytes.Buffer
	args := []string{"-ddbd", binary, "serving", "cold_start", "scaling", "loading", "history", "constraints", "-scale", "0.001", "-runs", "1"}
	if status := execute(t.Context(), args, &out, &out); status != 0 {
		t.Errorf("exit status %d", status)
	}
	wantIn(t, out.String(), "- Hardware: ", "| Random checks beside a writer |", "| That writer's inserts |",
		"| Integers, ten times | 50000 |", "| Insert into that relation |",
		"Cold start on 10000 facts", "| `two_hops(_,_,1)` |", "| `win_cycle` | 0 + 1 undefined | 0 + 1 undefined |")
}

func TestCountsThatDifferFromThePeerAreAnError(t *testing.T) {
	result := outcome{ddbd: &measurement{counts: counts{2, 0}}, peer: &measurement{counts: counts{1, 1}}}
	if result.checkCounts(0.5) == nil {
		t.Error("an undefined answer passed for a true one")
	}
}

func TestChecksumThatDiffersFromThePeerIsAnError(t *testing.T) {
	result := outcome{ddbd: &measurement{checksum: 1}, peer: &measurement{checksum: 2}}
	if result.checkCounts(0.5) == nil {
		t.Error("different answers passed because their number is the same")
	}
}

func TestProfileIsWritten(t *testing.T) {
	file := filepath.Join(t.TempDir(), "cpu.prof")
	var out bytes.Buffer
	status := execute(t.Context(), []string{"-scale", "0.01", "-cpuprofile", file, "queens"}, &out, &out)
	wantIn(t, out.String(), "queens: 4 answers")
	if profile, err := os.ReadFile(file); status != 0 || len(profile) == 0 {
		t.Errorf("exit status %d, and no profile: %v", status, err)
	}
}

func TestWrongUsage(t *testing.T) {
	for args, want := range map[string]string{
		"raech":                     `unknown name "raech"`,
		"-scale 0":                  "-scale must be",
		"reach -runs 0":             "-runs must be",
		"-cpuprofile f shapes":      "exactly one workload",
		"-chart f -peer=false join": "-chart needs",
	} {
		var diagnostics bytes.Buffer
		if status := execute(t.Context(), strings.Fields(args), io.Discard, &diagnostics); status != 2 {
			t.Errorf("%s: exit status %d", args, status)
		}
		wantIn(t, diagnostics.String(), want)
	}
}
