package main

import (
	"compress/gzip"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

func readFormat1(t *testing.T) string {
	t.Helper()
	file, err := os.Open("../../storage/testdata/format1.db.gz")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(unzipped)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// sampleContents returns the sorted lines of the sample's program and relations, as of its last revision.
func sampleContents(proc *process) []string {
	text := proc.request(proc.t.Context(), "GET /v1/programs/paths", "")
	for _, relation := range []string{"edge/2", "flag/0", "none/3", "quad/4", "value/1", "wide/5"} {
		text += proc.request(proc.t.Context(), "GET /v1/relations/"+relation+"?format=prolog&as_of=2", "")
	}
	return slices.Sorted(strings.Lines(text))
}

func TestKilledDuringTheMigration(t *testing.T) {
	old := map[string]string{"ddbd-data/ddbd.db": readFormat1(t)}
	inFolderWith(t, old)
	stdout, _ := ddbd(t, 0, "verify")
	const summary = "revision 2, 943 facts in 6 relations, 2 programs"
	wantIn(t, stdout, summary, "history from revision 2")
	started := time.Now()
	proc := launchServer(t, nil)
	delay := time.Since(started) / 2
	want := sampleContents(proc)
	proc.stop(os.Kill)
	if len(want) != 944 {
		t.Fatalf("the migrated database has %d lines", len(want))
	}
	untouched := 0
	for range *kills / 3 {
		inFolderWith(t, old)
		proc := launch(t, nil, "serve", "--listen", "127.0.0.1:0")
		time.Sleep(delay*7/8 + rand.N(delay/4))
		proc.stop(os.Kill)
		// Adapt the delay, so that the kills land on both sides of the migration.
		if now, _ := os.ReadFile("ddbd-data/ddbd.db"); string(now) == old["ddbd-data/ddbd.db"] {
			untouched++
			delay += delay / 4
		} else {
			delay -= delay / 4
		}
		stdout, _ := ddbd(t, 0, "verify")
		wantIn(t, stdout, summary)
		proc = launchServer(t, nil)
		proc.expect("POST /v1/transactions", `{"delete_where": [{"fact": "edge(_, _)"}]}`, `{"revision":3,"inserted":0,"deleted":700,`)
		if !slices.Equal(sampleContents(proc), want) {
			t.Fatal("revision 2 differs from that of an uninterrupted migration")
		}
		proc.stop(os.Kill)
	}
	t.Logf("%d of %d kills came before the migration", untouched, *kills/3)
}
