package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// actAsCommand is the environment variable that makes the test binary run main, so that tests
// get a real process without a second build.
const actAsCommand = "TEST_ACT_AS_DDBD"

func TestMain(m *testing.M) {
	if os.Getenv(actAsCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

// inFolderWith moves the test to a new folder that holds the files.
func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// ddbd runs a command line in this process and checks its exit status.
func ddbd(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if got := execute(args, &out, &errs); got != status {
		t.Errorf("%q: status %d, want %d\n%s%s", args, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

// wantIn checks that text contains each of the pieces.
func wantIn(t *testing.T, text string, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		if !strings.Contains(text, piece) {
			t.Errorf("no %q in:\n%s", piece, text)
		}
	}
}

func TestVersion(t *testing.T) {
	stdout, _ := ddbd(t, 0, "version")
	wantIn(t, stdout, "ddbd ", "(go1.")
}

func TestRefusedCommandLines(t *testing.T) {
	inFolderWith(t, map[string]string{
		"notes.txt": "", "a/rules.pl": "", "b/rules.pl": "", "cut.csv.gz": "\x1f\x8b\x08", "tls.yaml": "tls:\n  key: k\n",
	})
	for _, c := range []struct {
		status        int
		line, message string
	}{
		{2, "launch", "unknown command"},
		{2, "version 1", "unknown command"},
		{2, "serve --port 1", "unknown flag"},
		{2, "serve --listen 7654", "listen (on the command line)"},
		{2, "run", "-q"},
		{2, "run -q true --format xml", "table, json"},
		{2, "run -q true --limit -1", "query.limit"},
		{2, "run -q true notes.txt", "notes.txt: the name must end in .dl, .pl"},
		{2, "run -q true a", "is a folder"},
		{2, "run -q true a/rules.pl b/rules.pl", "both be the program rules"},
		{2, "run -q true --types integer", "not a column type"},
		{2, "run -q true --on-error retry", "abort or skip"},
		{2, "run -q true --timeout 0s", "above zero"},
		{2, "run -q true --format dot", "table, json"},
		{2, "run -q true --explain --format csv", "tree, full, json or dot"},
		{2, "run -q true --explain --profile", "not both"},
		{2, "run -q true --max-depth 3", "add --explain"},
		{2, "run -q true --explain --max-nodes 0", "1 or more"},
		{2, "run -q true --assume p(X)", "p(X)\n      ^"},
		{2, "run -q true --assume p:-q", "is a rule"},
		{2, "run -q true --assume p(1) --assume p(1,2)", "an earlier fact"},
		{2, "run -q true --bind X", "--bind P=a"},
		{2, "run -q true --bind X=Ana", "--bind-text"},
		{2, "run -q true --bind X=1 --bind-text X=1", "twice"},
		{2, "query", "give a goal"},
		{2, "query true a/rules.pl", "ddbd run"},
		{2, "query true --cacert notes.txt", "https://"},
		{2, "explain a/rules.pl true", "goal comes before"},
		{2, "explain a/rules.pl", "goal comes before"},
		{2, "explain a/rules.pl p(a)", "ddbd explain 'p(a)' a/rules.pl"},
		{2, "explain a/rules.pl -q p(a)", "without -q: ddbd explain GOAL"},
		{2, "query --query p(a)", "without -q"},
		{2, "run a/rules.pl p(a)", "-q 'p(a)'"},
		{2, "explain true a/rules.pl --token t", "not both"},
		{2, "plan a/rules.pl p(a)", "ddbd plan 'p(a)' a/rules.pl"},
		{2, "plan true --format table", "text or json"},
		{2, "repl a/rules.pl --token t", "not both"},
		{2, "backup", "ddbd backup FILE"},
		{2, "completion csh", "bash, zsh"},
		{2, "help launch", "unknown command"},
		{2, "load", "name a file"},
		{2, "load -", "--relation"},
		{2, "load notes.txt", "must end in"},
		{2, "load a/rules.pl --relation r", "--facts"},
		{2, "load notes.txt --mode merge", "--mode"},
		{2, "load notes.txt cut.csv.gz --relation r --mode replace", "would replace"},
		{2, "load notes.txt --relation r --dry-run", "is for programs"},
		{2, "load a/rules.pl --idempotency-key=", "is empty"},
		{2, "transact notes.txt --drop p/1", "not both"},
		{2, "transact --drop p", "edge/2"},
		{2, "transact --require true", "say what to change"},
		{2, "transact --delete-where p(X):-", "--delete-where: line 1"},
		{2, "transact --delete-where p(User) --bind U=ana", "no rule or goal has it"},
		{2, "transact --drop p/1 --require a --require b", "once"},
		{2, "changes --since yesterday", "a revision or a time"},
		{2, "forget", "--before"},
		{2, "export edge", "edge/2"},
		{2, "export edge/2 --format table", "csv, tsv"},
		{2, "query true --server ftp://127.0.0.1", "URL"},
		{1, "run -q true absent.pl", "absent.pl: "},
		{1, "run -q true cut.csv.gz", "cut.csv.gz: unexpected EOF"},
		{1, "run -q absent", "absent/0"},
		{1, "run -q between(1,1000000000000000,_),fail --timeout 10ms", "time limit"},
		{1, "serve --listen 127.0.0.1:0 absent.pl", "absent.pl: "},
		{1, "serve --listen 127.0.0.1:0 --config tls.yaml", "tls.key"},
		{1, "serve --listen 0.0.0.0:0", "--insecure"},
	} {
		stdout, stderr := ddbd(t, c.status, strings.Fields(c.line)...)
		wantIn(t, stderr, c.message)
		if stdout != "" {
			t.Errorf("%s printed %q", c.line, stdout)
		}
	}
	if _, err := os.Stat("ddbd-data"); err == nil {
		t.Error("a refused start made a database")
	}
}
