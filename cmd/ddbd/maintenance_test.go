package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestBackupRestoreAndCompact(t *testing.T) {
	inFolderWith(t, map[string]string{"game.pl": game, "move.csv": "from,to\n1,2\n"})
	proc := launchServer(t, nil, "game.pl", "move.csv")
	stdout, _ := ddbd(t, 0, "backup", "--server", proc.url, "copy.ddbd")
	wantIn(t, stdout, "saved copy.ddbd: revision 2, 1 fact in 1 relation, 1 program")
	proc.expect("POST /v1/facts", `{"insert": {"move": [[2, 3]]}}`, `"revision":3`)
	refused := func(status int, line, message string) {
		t.Helper()
		_, stderr := ddbd(t, status, strings.Fields(line)...)
		wantIn(t, stderr, message)
	}
	for _, line := range []string{"verify", "compact", "restore copy.ddbd --force", "serve --listen 127.0.0.1:0"} {
		refused(1, line, "ddbd-data is in use by another process")
	}
	refused(2, "backup ddbd-data/ddbd.db --server "+proc.url, "may be the database of a server")
	refused(2, "backup ddbd-data --server "+proc.url, "not a regular file")
	proc.stop(os.Kill)
	refused(1, "restore copy.ddbd", "--force")
	refused(1, "restore game.pl --data new", "not a ddbd database")
	refused(1, "compact --data new", "no such file")
	refused(1, "verify --data new", "no such file")
	refused(2, "verify copy.ddbd --data new", "not both")
	if _, err := os.Stat("new"); err == nil {
		t.Error("a refused command made a folder")
	}

	for _, c := range [][2]string{
		{"verify", "is sound: revision 3, 2 facts"},
		{"restore copy.ddbd --force", "revision 2, 1 fact"},
		{"compact", "revision 2, 1 fact"},
		{"verify copy.ddbd", "copy.ddbd is sound"},
		{"verify", "history from revision 0\n"},
	} {
		stdout, _ := ddbd(t, 0, strings.Fields(c[0])...)
		wantIn(t, stdout, c[1])
	}
	launchServer(t, nil).expect("POST /v1/query", `{"query": "win(P)"}`, `"answers":[{"bindings":{"P":1},"truth":"true"}]`, `"revision":2`)
}

func TestTruncatedBackupLeavesTheOlderOne(t *testing.T) {
	inFolderWith(t, map[string]string{"copy.ddbd": "older"})
	whole := launchServer(t, nil).request(t.Context(), "GET /v1/backup", "")
	for _, abortConnection := range []bool{true, false} {
		proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			_, _ = io.WriteString(w, whole[:len(whole)-100])
			if abortConnection {
				panic(http.ErrAbortHandler)
			}
		}))
		_, stderr := ddbd(t, 1, "backup", "--server", proxy.URL, "copy.ddbd")
		proxy.Close()
		wantIn(t, stderr, "no backup was saved")
		files, _ := filepath.Glob("copy.*")
		if content, _ := os.ReadFile("copy.ddbd"); string(content) != "older" || len(files) != 1 {
			t.Errorf("there are %v, and the backup has %d bytes", files, len(content))
		}
	}
}

func TestBrokenUploadChangesNothing(t *testing.T) {
	inFolderWith(t, nil)
	proc := launchServer(t, nil)
	proc.expect("POST /v1/facts", `{"insert": {"edge": [[0, 0]]}}`, `"revision":1,`)
	rows := csvRows(bulkRows, func(i int) string { return fmt.Sprint(i, ",", i+1) })
	proc.expect("POST /v1/relations/edge?header=false", rows+"1,2,3\n", "bad_data")
	for route, whole := range map[string]string{
		"POST /v1/relations/edge?header=false": rows,
		"POST /v1/relations/edge?mode=replace": rows,
		"POST /v1/relations/edge?format=jsonl": "[1, 2]\n",
		"POST /v1/facts":                       `{"insert": {"edge": [[1, 2]]}}`,
		"PUT /v1/programs/p":                   "p(1).\n",
	} {
		// What arrives is valid by itself, and only the framing says that more was to come.
		for _, framed := range []string{
			fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(whole)+1, whole),
			fmt.Sprintf("Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n", len(whole), whole),
		} {
			connection, err := net.Dial("tcp", strings.TrimPrefix(proc.url, "http://"))
			if err != nil {
				t.Fatal(err)
			}
			fmt.Fprintf(connection, "%s HTTP/1.1\r\nHost: localhost\r\n%s", route, framed)
			_ = connection.(*net.TCPConn).CloseWrite() // if this fails, the check of the reply fails too
			reply, _ := io.ReadAll(connection)
			connection.Close()
			wantIn(t, string(reply), `{"error"`)
		}
	}
	proc.expect("POST /v1/query", `{"query": "edge(X, Y)"}`, `"count":1,`, `"revision":1,`)
}
