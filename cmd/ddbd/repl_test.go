package main

import (
	"io"
	"os"
	"strings"
	"testing"
)

// pipeToRepl runs ddbd repl in this process. Each item of the script is a line of input or a
// function to call, and is used only after the previous line has been executed.
func pipeToRepl(t *testing.T, args []string, script ...any) (output string, err error) {
	t.Helper()
	var out strings.Builder
	root := rootCommand()
	root.SetArgs(append([]string{"repl", "--format", "prolog"}, args...))
	root.SetIn(&scriptReader{script})
	root.SetOut(&out)
	root.SetErr(&out)
	err = root.Execute()
	return out.String(), err
}

// A scriptReader returns one line of a script per Read, after calling the functions that precede it.
type scriptReader struct{ lines []any }

func (s *scriptReader) Read(p []byte) (int, error) {
	for len(s.lines) > 0 {
		next := s.lines[0]
		s.lines = s.lines[1:]
		if line, ok := next.(string); ok {
			return copy(p, line+"\n"), nil
		}
		next.(func())()
	}
	return 0, io.EOF
}

func TestReplOnFilesAndOnAServer(t *testing.T) {
	serveGame(t)
	for _, args := range [][]string{{"game.pl", "move.csv", "--header"}, nil} {
		output, err := pipeToRepl(t, args,
			"win(P),", `  P \== a, P \== b.`, ":why", ":assume move(a, d)", "win(a).", ":forget", "why win(a).", ":profile win(d)",
			":predicates mo", ":format csv", ":limit 1", "between(1, 9, X).", "halt.", "never(reached).")
		if err != nil {
			t.Errorf("%v:\n%s", err, output)
		}
		wantIn(t, output, "P = c.\n", "move(c,d)  true, stored fact", "assuming move(a,d)\ntrue.\nassuming nothing\n", "win(a)  undefined",
			"false.\npredicate ", "from, to\n", "X,truth\n1,true\n", ":limit 0 gives all")
	}
}

func TestReplGoesOnAfterErrors(t *testing.T) {
	inFolderWith(t, map[string]string{"own.pl": "help."})
	output, err := pipeToRepl(t, []string{"own.pl"}, ":why", "f(a b).", ":nonsense", ":limit x", ":assume p(X)", ":assume 1 is 1", "help.")
	wantIn(t, output, "no goal", "    f(a b).\n        ^\n", "no command :nonsense", "the limit must", "has the variable X", "is/2 is built in", "\ntrue.\n")
	if err == nil || err.Error() != "6 of the statements failed" {
		t.Errorf("got %v", err)
	}
}

func TestReplReloadsAllOrNothing(t *testing.T) {
	inFolderWith(t, map[string]string{"p.csv": "n\n1\n", "my rules.pl": "q(X) :- p(X)."})
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	rewrite := func(name, content string) func() {
		return func() {
			if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
				t.Error(err)
			}
		}
	}
	output, _ := pipeToRepl(t, []string{"p.csv"}, ":load 'my rules.pl'", "q(A).",
		rewrite("p.csv", "n\n2\n"), ":reload", "findall(X, q(X), B).",
		rewrite("p.csv", "n\n3\n"), rewrite("my rules.pl", "q("), ":reload", "findall(X, q(X), C).")
	wantIn(t, output, "A = 1.", "B = [2].", "my rules.pl: line 1", "C = [2].")
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
