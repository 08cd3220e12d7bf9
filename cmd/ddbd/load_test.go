package main

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
)

// useEmptyServer points the client commands at a new database.
func useEmptyServer(t *testing.T) {
	t.Helper()
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(httpapi.New(db, config.Default(), slog.New(slog.DiscardHandler)))
	t.Cleanup(func() {
		server.Close()
		db.Close()
	})
	t.Setenv("DDBD_SERVER", server.URL)
}

func TestLoadExportAndQuery(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, map[string]string{
		"age.csv": "name,years\nana,31\nben\n", "more.txt": "cai;5\n", "age.jsonl": `{"years": 7, "name": "dee"}`,
		"old.pl": "old(N) :- age(N, Y), Y > 30.", "dump.pl": "age(eve, 9).", "mixed.pl": "p(1). q(2).",
	})
	_, stderr := ddbd(t, 1, "load", "age.csv")
	wantIn(t, stderr, "age.csv: line 3", "\n    ben")
	stdout, stderr := ddbd(t, 0, "load", "old.pl", "age.csv", "age.jsonl", "--on-error", "skip", "--header")
	wantIn(t, stdout, "age/2: 1 inserted, 1 rejected (revision 1)\n  columns: name (text), years (int)\n", "program old: stored")
	wantIn(t, stderr, "rejected line 3")
	if strings.Contains(stderr, "\r") {
		t.Errorf("a progress bar was drawn without a terminal: %q", stderr)
	}
	ddbd(t, 0, "load", "--header", "false", "more.txt", "--relation", "age")
	ddbd(t, 0, "load", "--facts", "mixed.pl")
	stdout, _ = ddbd(t, 0, "query", "old(N), p(X), q(Y), age(cai, Z)", "--format", "csv")
	wantIn(t, stdout, "ana,1,2,5,true")

	ddbd(t, 2, "load", "--facts", "dump.pl", "age.csv", "--mode", "replace")
	stdout, _ = ddbd(t, 0, "load", "--facts", "dump.pl", "--mode", "replace")
	wantIn(t, stdout, "age/2: 1 inserted, 3 deleted")
	stdout, _ = ddbd(t, 0, "export", "age/2")
	if stdout != "name,years\neve,9\n" {
		t.Errorf("the export is %q", stdout)
	}
}

func TestQueryPrintsWhatRunDoes(t *testing.T) {
	useEmptyServer(t)
	const goal = "write(hi), dif(V, a), member(X, [2.0, 'A b', f(V, [1|V]), 123456789012345678901234567890]) ; undefined"
	for _, format := range []string{"table", "csv", "prolog"} {
		want, _ := ddbd(t, 0, "run", "-q", goal, "--format", format)
		if got, _ := ddbd(t, 0, "query", goal, "--format", format); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestAnIncompleteExportDoesNotLoad(t *testing.T) {
	broken := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, strings.Repeat("1,2\n", 10_000))
		panic(http.ErrAbortHandler)
	}))
	defer broken.Close()
	stdout, stderr := ddbd(t, 1, "export", "p/2", "--server", broken.URL)
	wantIn(t, stderr, "only part of the data")
	inFolderWith(t, map[string]string{"p.csv": stdout})
	_, stderr = ddbd(t, 1, "run", "p.csv", "-q", "true", "--on-error", "skip")
	wantIn(t, stderr, "damaged")
}
