package main

import (
	"strings"
	"testing"
)

func TestPlanOnFilesAndOnAServer(t *testing.T) {
	serveGame(t)
	ddbd(t, 0, "query", "win(P)") // This fills the cache, which a plan must not use.
	remote, _ := ddbd(t, 0, "plan", "win(P)")
	local, _ := ddbd(t, 0, "plan", "win(P)", "game.pl", "move.csv", "--header")
	if remote != local || !strings.HasPrefix(local, "the query: ") {
		t.Errorf("the server's plan is\n%s\nand that of the files\n%s", remote, local)
	}
	wantIn(t, local, "\nwin(-): ", "rule game:2", "actual 3")

	stdout, _ := ddbd(t, 0, "plan", "win(P)", "--format", "json")
	wantIn(t, stdout, `{"count":3,`, `"plan":"win(`)

	output, err := pipeToRepl(t, nil, ":plan win(P).")
	if output != local || err != nil {
		t.Errorf(":plan printed\n%s\nand returned %v", output, err)
	}
}

func TestPlanIsPrintedEvenIfTheGoalIsStopped(t *testing.T) {
	serveGame(t)
	for _, files := range [][]string{nil, {"game.pl", "move.csv"}} {
		stdout, stderr := ddbd(t, 1, append([]string{"plan", "win(_), repeat, fail", "--timeout", "300ms"}, files...)...)
		wantIn(t, stdout, "\nwin(-): ")
		wantIn(t, stderr, "until the query stopped", "time limit of 300ms")

		stdout, stderr = ddbd(t, 1, append([]string{"plan", "win(a b)"}, files...)...)
		wantIn(t, stderr, "line 1, column 7")
		if stdout != "" {
			t.Errorf("a goal with a syntax error has the plan %q", stdout)
		}
	}
}

func TestProfileEndsWithThePlans(t *testing.T) {
	serveGame(t)
	stdout, _ := ddbd(t, 0, "query", "win(P)", "--profile")
	_, afterTable, _ := strings.Cut(stdout, "\nwin/1 ")
	wantIn(t, afterTable, "\n\nwin(", "actual 3")
}
