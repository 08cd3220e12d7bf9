package main

import (
	"strings"
	"testing"
)

func TestCheckReportsTheTruthInItsStatus(t *testing.T) {
	inFolderWith(t, map[string]string{
		"p.pl": "p(1). p(2) :- undefined.", "lines": "{\"X\": 1}\n{\"X\": 2}\n{\"X\": 3}\n", "array": `[{"X": 1}]`, "rows": "1,2\n",
	})
	stdout, stderr := ddbd(t, exitDoesNotHold, "check", "p(X)", "p.pl", "--batch", "lines")
	if stdout != "true\nundefined\nfalse\n" || stderr != "" {
		t.Errorf("got %q and %q", stdout, stderr)
	}
	stdout, _ = ddbd(t, exitSuccess, "check", "p(X)", "p.pl", "--batch", "array", "--format", "json")
	wantIn(t, stdout, `"results":[{"holds":true,"truth":"true"}]`)
	ddbd(t, exitDoesNotHold, "check", "p(X)", "p.pl", "--bind", "X=2")
	_, stderr = ddbd(t, exitFailure, "check", "p(X)", "p.pl")
	wantIn(t, stderr, "the variable X has no value")
	_, stderr = ddbd(t, exitFailure, "check", "p(X)", "p.pl", "--batch", "rows")
	wantIn(t, stderr, "an object of bindings")
}

func TestQueryInPages(t *testing.T) {
	serveGame(t)
	args := []string{"query", "member(X, [c, b, a])", "--format", "prolog"}
	first, stderr := ddbd(t, exitSuccess, append(args, "--page-size", "2")...)
	_, cursor, _ := strings.Cut(strings.TrimSpace(stderr), "--cursor ")
	second, stderr := ddbd(t, exitSuccess, append(args, "--cursor", cursor)...)
	if first != "X = a.\nX = b.\n" || second != "X = c.\n" || stderr != "" {
		t.Errorf("got %q, then %q and %q", first, second, stderr)
	}
	ddbd(t, exitUsage, append(args, "--cursor", "")...)
}
