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
		t.Skip("reads for longer than the timeout, and depends on how Linux buffers sockets")
	}
	inFolderWith(t, nil)
	connection := dialServer(t, launchServer(t, []string{"DDBD_HTTP_WRITE_TIMEOUT=3s"}))
	_ = connection.(*net.TCPConn).SetReadBuffer(128 << 10) // a larger buffer would open the TCP window in larger steps
	body := fmt.Sprintf(`{"query": "A = P, between(1, 10000, X)", "bindings": {"P": %q}}`, strings.Repeat("x", 1000))
	fmt.Fprintf(connection, "POST /v1/query HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
	reply, err := http.ReadResponse(bufio.NewReader(connection), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	// Read 220 bytes a millisecond. That is ten times the rate that the write timeout requires, yet
	// the total stays below a third of the 4 MiB that a socket may buffer.
	start := time.Now()
	var read int64
	for time.Since(start) < 4*time.Second {
		due := 220*time.Since(start).Milliseconds() - read
		n, _ := io.CopyN(io.Discard, reply.Body, due) // the final Copy reports any error
		read += n
		time.Sleep(10 * time.Millisecond)
	}
	if _, err := io.Copy(io.Discard, reply.Body); err != nil {
		t.Error(err)
	}
}

func TestShutdownDoesNotWaitForAConnectionWithoutARequest(t *testing.T) {
	inFolderWith(t, nil)
	proc := launchServer(t, nil)
	dialServer(t, proc)
	proc.expect("GET /healthz", "", "ok") // once this succeeds, the earlier connection has been accepted
	if err := proc.command.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	for proc.output.Scan() {
		if strings.Contains(proc.output.Text(), "still busy") {
			t.Error(proc.output.Text())
		}
	}
}

func TestWarningsAboutFilesJoinAJSONLog(t *testing.T) {
	inFolderWith(t, map[string]string{"p.pl": "p(X)."})
	proc := launch(t, []string{"DDBD_LOG_FORMAT=json"}, "serve", "--listen", "127.0.0.1:0", "p.pl")
	wantIn(t, proc.awaitLine("only once"), `"level":"WARN"`)
}
