package main

import (
	"encoding/pem"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
)

// serveGame gives the test a folder with game.pl and move.csv, and a server that has loaded them.
func serveGame(t *testing.T) {
	t.Helper()
	useEmptyServer(t)
	inFolderWith(t, map[string]string{"game.pl": game, "move.csv": "from,to\na,b\nb,a\nc,d\n"})
	ddbd(t, 0, "load", "game.pl", "move.csv", "--header")
}

// queryAndRun gives a goal to both ddbd query and ddbd run, checks that they print the same
// output, and returns that output.
func queryAndRun(t *testing.T, goal string, flags ...string) string {
	t.Helper()
	remote, _ := ddbd(t, 0, append([]string{"query", goal}, flags...)...)
	local, _ := ddbd(t, 0, append([]string{"run", "game.pl", "move.csv", "--header", "-q", goal}, flags...)...)
	if remote != local {
		t.Errorf("query printed\n%s\nand run\n%s", remote, local)
	}
	return local
}

func TestAssumeAndBind(t *testing.T) {
	serveGame(t)
	for _, c := range []struct {
		goal, want string
		flags      []string
	}{
		{"win(a)", "true.", []string{"--assume", "move(a, d)."}},
		{"win(a)", "false.", []string{"--assume", "move(x, y), move(b, d)", "--assume", "other"}},
		{"win(P)", "true.", []string{"--bind", "P=c"}},
		{"X = Y", "X = f([1,2.0|a],[],'A=b',-123456789012345678901).", []string{"--bind", "Y=f([1, 2.0|a], [], 'A=b', -123456789012345678901)"}},
		{"X = Y-Z", `X = '007'-'O\'Neill, J.'.`, []string{"--bind-text", "Y=007", "--bind-text", "Z=O'Neill, J."}},
	} {
		if got := queryAndRun(t, c.goal, append(c.flags, "--format", "prolog")...); got != c.want+"\n" {
			t.Errorf("%s %q: got %q", c.goal, c.flags, got)
		}
	}
	wantIn(t, queryAndRun(t, "win(a)"), "undefined")
}

func TestProfileGoesToStderrUnlessTheFormatCanHoldIt(t *testing.T) {
	serveGame(t)
	stdout, _ := ddbd(t, 0, "run", "game.pl", "move.csv", "-q", "win(c)", "--profile")
	wantIn(t, stdout, "true\n\npredicate ", "\nwin/1 ")
	stdout, stderr := ddbd(t, 0, "query", "win(c)", "--profile", "--format", "csv")
	wantIn(t, stderr, "\nwin/1 ")
	if stdout != "truth\ntrue\n" {
		t.Errorf("got %q", stdout)
	}
	stdout, _ = ddbd(t, 0, "run", "-q", "true", "--profile", "--format", "json")
	wantIn(t, stdout, `"profile":[`)
}

func TestExplainIsTheSameEverywhere(t *testing.T) {
	serveGame(t)
	for flags, piece := range map[string]string{
		"win(a)":                             "back to [1]",
		"win(a) --format dot":                "digraph",
		"win(a) --assume move(a,d)":          "move(a,d)  true, assumed fact",
		"win(P) --bind P=d":                  "win(d)  false",
		"win(P) --limit 1":                   "win(c)  true, rule game:2",
		"win(a) --max-depth 2":               " ...  ",
		"win(a) --max-nodes 2 --format json": `"kind":"elided"`,
	} {
		args := strings.Fields(flags)
		remote, _ := ddbd(t, 0, append([]string{"explain"}, args...)...)
		local, _ := ddbd(t, 0, append(append([]string{"explain"}, args...), "game.pl", "move.csv", "--header")...)
		run, _ := ddbd(t, 0, append([]string{"run", "game.pl", "move.csv", "--header", "--explain", "-q"}, args...)...)
		wantIn(t, remote, piece)
		if local != remote || run != remote {
			t.Errorf("%s: the server's\n%s\nthe files'\n%s\nand run's\n%s", flags, remote, local, run)
		}
	}
	printed, _ := ddbd(t, 0, "explain", "win(P), P @> ''", "--format", "json")
	server := process{url: os.Getenv("DDBD_SERVER")}
	if sent := server.request(t.Context(), "POST /v1/explain", `{"query": "win(P), P @> ''"}`); printed != sent {
		t.Errorf("printed %s\nbut the server sent %s", printed, sent)
	}
}

func TestConnectionErrorsHaveHints(t *testing.T) {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	settings := config.Default()
	settings.Auth.Token = "a-long-enough-secret"
	server := httptest.NewUnstartedServer(httpapi.New(db, settings, slog.New(slog.DiscardHandler)))
	server.Config.ErrorLog = slog.NewLogLogger(slog.NewTextHandler(io.Discard, nil), slog.LevelInfo)
	server.StartTLS()
	defer server.Close()
	inFolderWith(t, map[string]string{
		"ca.pem": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})), "p.pl": "p.",
	})
	t.Setenv("DDBD_SERVER", server.URL)
	_, stderr := ddbd(t, 1, "query", "true")
	wantIn(t, stderr, "--cacert")
	_, stderr = ddbd(t, 1, "query", "true", "--cacert", "p.pl")
	wantIn(t, stderr, "no certificate")
	_, stderr = ddbd(t, 1, "load", "p.pl", "--cacert", "ca.pem")
	wantIn(t, stderr, "--token")
	t.Setenv("DDBD_CACERT", "ca.pem")
	ddbd(t, 0, "query", "true", "--token", settings.Auth.Token)

	gone := httptest.NewServer(http.NotFoundHandler())
	gone.Close()
	for _, line := range []string{"query true", "explain true", "repl", "load p.pl", "export p/1", "backup copy"} {
		_, stderr = ddbd(t, 1, append(strings.Fields(line), "--server", gone.URL)...)
		wantIn(t, stderr, gone.URL, "ddbd serve")
	}
}

func TestShellCompletion(t *testing.T) {
	serveGame(t)
	for line, want := range map[string]string{
		"query w":                 "win(\n:6\n",
		"explain ":                "move(\nwin(\n:6\n",
		"export ":                 "move/2\n:4\n",
		"load --relation ":        "move\n:4\n",
		"load --mode ":            "append\nreplace\ndelete\n:4\n",
		"run --explain --format ": "tree\nfull\njson\ndot\n:4\n",
		"run --format ":           "table\njson\njsonl\ncsv\nprolog\n:4\n",
		"run --limit ":            ":4\n",
		"serve --data ":           ":16\n",
		"serve --config ":         "yaml\nyml\ntoml\njson\n:8\n",
		"explain win(a) ":         "dl\npl\nP\ncsv\ntsv\nfacts\njson\njsonl\nndjson\ngz\n:8\n",
	} {
		if got, _ := ddbd(t, 0, append([]string{"__complete"}, strings.Split(line, " ")...)...); got != want {
			t.Errorf("%q: got %q", line, got)
		}
	}
}

func TestEveryCommandShowsAnExample(t *testing.T) {
	for _, name := range strings.Fields("serve run query explain load export backup repl restore verify compact version completion") {
		stdout, _ := ddbd(t, 0, name, "--help")
		_, examples, _ := strings.Cut(stdout, "\nExamples:\n")
		wantIn(t, examples, "ddbd "+name)
	}
}
