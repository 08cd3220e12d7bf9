package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestSlowButSteadyReaderGetsTheWholeReply(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("reads for longer than the timeout, and rests on how Linux buffers")
	}
	inFolderWith(t, nil)
	connection := dialServer(t, launchServer(t, []string{"DDBD_HTTP_WRITE_TIMEOUT=3s"}))
	_ = connection.(*net.TCPConn).SetReadBuffer(128 << 10) // a larger one opens its window in larger steps
	body := fmt.Sprintf(`{"query": "A = P, between(1, 10000, X)", "bindings": {"P": %q}}`, strings.Repeat("x", 1000))
	fmt.Fprintf(connection, "POST /v1/query HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
	reply, err := http.ReadResponse(bufio.NewReader(connection), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	// This is ten times what the timeout asks for, but less than a third of the 4 MiB that a socket may buffer.
	for start, read := time.Now(), int64(0); time.Since(start) < 4*time.Second; time.Sleep(10 * time.Millisecond) {
		n, _ := io.CopyN(io.Discard, reply.Body, 220*time.Since(start).Milliseconds()-read) // an error comes again below
		read += n
	}
	if _, err := io.Copy(io.Discard, reply.Body); err != nil {
		t.Error(err)
	}
}

func TestShutdownDoesNotWaitForAConnectionWithoutARequest(t *testing.T) {
	inFolderWith(t, nil)
	p := launchServer(t, nil)
	dialServer(t, p)
	p.expect("GET /healthz", "", "ok") // so the first connection has been accepted
	if err := p.command.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	for p.output.Scan() {
		if strings.Contains(p.output.Text(), "still busy") {
			t.Error(p.output.Text())
		}
	}
}

func TestWarningsAboutFilesJoinAJSONLog(t *testing.T) {
	inFolderWith(t, map[string]string{"p.pl": "p(X)."})
	p := launch(t, []string{"DDBD_LOG_FORMAT=json"}, "serve", "--listen", "127.0.0.1:0", "p.pl")
	wantIn(t, p.awaitLine("only once"), `"level":"WARN"`)
}
