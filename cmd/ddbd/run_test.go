package main

import (
	"compress/gzip"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"testing"
)

const game = `% ?- win(P), P \== 'it''s'.
win(P) :- move(P, Q), tnot(win(Q)).
`

func TestRunFormats(t *testing.T) {
	inFolderWith(t, map[string]string{"game.pl": game, "move.facts": "a\ta\nBig\tend\n"})
	for format, want := range map[string]string{
		"table":  "P      truth      delays\n-----  ---------  ------\n'Big'  true\na      undefined  win(a)\n",
		"csv":    "P,truth\nBig,true\na,undefined\n",
		"prolog": "P = 'Big'.\nP = a, undefined. % waits on win(a)\n",
		"jsonl":  `{"bindings":{"P":"Big"},"truth":"true"}` + "\n" + `{"bindings":{"P":"a"},"truth":"undefined","delays":`,
		"json":   `{"truth":"true","vars":["P"],"count":2,"truncated":false,`,
	} {
		stdout, stderr := ddbd(t, 0, "run", "game.pl", "move.facts", "-q", "win(P)", "--format", format)
		if !strings.HasPrefix(stdout, want) || stderr != "" {
			t.Errorf("%s: got\n%s%s\nwant\n%s", format, stdout, stderr, want)
		}
	}
	if stdout, _ := ddbd(t, 0, "run", "game.pl", "move.facts", "-q", "win(end)"); stdout != "false\n" {
		t.Errorf("a false goal printed %q", stdout)
	}
}

func TestRunTakesFilesInAnyOrder(t *testing.T) {
	var zipped strings.Builder
	zipper := gzip.NewWriter(&zipped)
	if _, err := zipper.Write([]byte("n\tname\n2\ttwo\n")); err != nil || zipper.Close() != nil {
		t.Fatal(err)
	}
	inFolderWith(t, map[string]string{
		"top.pl": "top(Name) :- middle(N), label(N, Name).", "middle.P": "middle(N) :- base(N).",
		"base.CSV": "n\n1\n2\n", "label.tsv.gz": zipped.String(),
	})
	for _, files := range []string{"top.pl middle.P base.CSV label.tsv.gz", "label.tsv.gz middle.P base.CSV top.pl ./top.pl"} {
		stdout, stderr := ddbd(t, 0, strings.Fields("run --format csv -q top(X) "+files)...)
		if stdout != "X,truth\ntwo,true\n" || stderr != "" {
			t.Errorf("%s: got\n%s%s", files, stdout, stderr)
		}
	}
}

func TestRunKeepsStandardOutputForResults(t *testing.T) {
	t.Setenv("DDBD_QUERY_LIMIT", "2")
	stdout, stderr := ddbd(t, 0, "run", "-q", "write(noise), between(1, 3, X)", "--format", "csv")
	if stdout != "X,truth\n1,true\n2,true\n" {
		t.Errorf("got %q", stdout)
	}
	wantIn(t, stderr, "noise\n", "truncated at the limit of 2")

	stdout, stderr = ddbd(t, 0, "run", "-q", "write(hello), between(1, 3, X)", "--limit", "0")
	if stdout != "hello\nX  truth\n-  -----\n1  true\n2  true\n3  true\n" || stderr != "" {
		t.Errorf("got\n%s%s", stdout, stderr)
	}
}

func TestErrorsShowTheirLine(t *testing.T) {
	inFolderWith(t, map[string]string{"bad.pl": "ok.\r\n\tp('日本' x).\r\n", "rows.csv": "a,b\n1,2\n3,4,5\n"})
	_, stderr := ddbd(t, 1, "run", "bad.pl", "-q", "ok")
	wantIn(t, stderr, "ddbd: bad.pl: line 2, column 9: ", "\n     p('日本' x).\n              ^\n")
	_, stderr = ddbd(t, 1, "run", "-q", "f(a b)")
	wantIn(t, stderr, "ddbd: query: line 1, column 5: ", "\n    f(a b)\n        ^\n")
	_, stderr = ddbd(t, 1, "run", "rows.csv", "-q", "true")
	wantIn(t, stderr, "ddbd: rows.csv: line 3", "\n    3,4,5\n")
}

func TestInterruptedRunLeavesNothing(t *testing.T) {
	// This program causes a warning, which tells the test that the database is open.
	inFolderWith(t, map[string]string{"risky.pl": `q(1). p(X) :- \+ q(X), q(X).`})
	for _, sent := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if signal.Ignored(syscall.SIGHUP) && sent == syscall.SIGHUP {
			continue // under nohup, ddbd run ignores SIGHUP too
		}
		temporary := t.TempDir()
		proc := launch(t, []string{"TMPDIR=" + temporary},
			"run", "risky.pl", "--timeout", "1h", "-q", "between(1, 1000000000000000, _), fail")
		proc.awaitLine("warning")
		if status := proc.stop(sent); status != 1 {
			t.Errorf("status %d", status)
		}
		left, _ := os.ReadDir(temporary)
		here, _ := os.ReadDir(".")
		if len(left) != 0 || len(here) != 1 {
			t.Errorf("left behind: %v %v", left, here)
		}
	}
}

func TestTimeoutOnFilesNamesItsValue(t *testing.T) {
	for _, flag := range []string{"--profile", "--explain"} {
		_, stderr := ddbd(t, 1, "run", "--timeout", "20ms", "-q", "between(1, inf, _), fail", flag)
		wantIn(t, stderr, "time limit of 20ms", "query.timeout")
	}
}
