package httpapi

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

// openHTTP10 makes a request in HTTP/1.0, and returns the reply with its body unread.
func (f fixture) openHTTP10(route, body string, headers ...string) *http.Response {
	f.t.Helper()
	connection, err := net.Dial("tcp", f.Listener.Addr().String())
	if err != nil {
		f.t.Fatal(err)
	}
	f.t.Cleanup(func() { connection.Close() })
	_ = connection.(*net.TCPConn).SetReadBuffer(128 << 10) // if this fails, the server only stalls later
	headers = append(headers, "Host: localhost")
	if body != "" {
		headers = append(headers, fmt.Sprint("Content-Length: ", len(body)))
	}
	fmt.Fprintf(connection, "%s HTTP/1.0\r\n%s\r\n\r\n%s", route, strings.Join(headers, "\r\n"), body)
	method, _, _ := strings.Cut(route, " ")
	response, err := http.ReadResponse(bufio.NewReader(connection), &http.Request{Method: method})
	if err != nil {
		f.t.Fatal(err)
	}
	return response
}

// loadBig stores big/1, whose export has about 10 kB for each row.
func (f fixture) loadBig(rows int) {
	f.t.Helper()
	var text strings.Builder
	for i := range rows {
		fmt.Fprintf(&text, "%s%d\n", strings.Repeat("x", 10000), i)
	}
	f.send("POST /v1/relations/big?header=false&format=csv", text.String()).has()
}

func TestEveryHTTP10ReplyHasALength(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.Pprof = true })
	f.loadBig(100)
	for _, request := range []struct{ route, body, accept, end string }{
		{route: "GET /v1/relations/big/1"},
		{route: "GET /v1/backup"},
		{route: "GET /metrics"},
		{route: "GET /openapi.json"},
		{route: "GET /"},
		{route: "GET /debug/pprof/goroutine?debug=2"},
		{route: "POST /v1/explain", body: `{"query": "big(X)"}`},
		{route: "POST /v1/query", body: padded("5"), accept: asCSV, end: ",5,true\n"},
		{route: "POST /v1/query", body: padded("2000"), accept: asCSV, end: ",2000,true\n"},
		{route: "POST /v1/query", body: padded("2000"), accept: asLines, end: `"count":2000,`},
		{route: "POST /v1/query", body: padded("2000"), end: `"X":2000}`},
	} {
		accept := "Accept: " + strings.TrimPrefix(request.accept, "Accept: ")
		response := f.openHTTP10(request.route, request.body, accept)
		if got := f.readReply(response).has(request.end); response.ContentLength != int64(len(got.body)) {
			t.Errorf("%s, %s: %d bytes came with the length %d", request.route, accept, len(got.body), response.ContentLength)
		}
	}
	if f.readReply(f.openHTTP10("GET /v1/relations/big/1", "")).body != f.send("GET /v1/relations/big/1", "").body {
		t.Error("the export differs from that over HTTP/1.1")
	}
	if f.open("GET /v1/relations/big/1", "", "Via: 1.1 outer, HTTP/1.0 inner").ContentLength < 0 {
		t.Error("a reply that will pass a hop of HTTP/1.0 has no length")
	}
}

func TestTruncatedHTTP10ReplyIsDetectable(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) { c.HTTP.WriteTimeout = 100 * time.Millisecond })
	f.loadBig(1200)
	stalled := map[string]*http.Response{
		"export": f.openHTTP10("GET /v1/relations/big/1", ""),
		"backup": f.openHTTP10("GET /v1/backup", ""),
		"CSV":    f.openHTTP10("POST /v1/query", padded("12000"), asCSV),
		"NDJSON": f.openHTTP10("POST /v1/query", padded("12000"), asLines),
		"JSON":   f.openHTTP10("POST /v1/query", padded("12000")),
	}
	f.awaitMetric(`ddbd_errors_total{code="cancelled"}`, float64(len(stalled)))
	for name, response := range stalled {
		if n, err := io.Copy(io.Discard, response.Body); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("the cut %s ended after %d bytes with %v", name, n, err)
		}
	}
}

func TestCurlFailsOnACutHTTP10Export(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("curl is not installed")
	}
	f := start(t, func(c *config.Config) { c.HTTP.WriteTimeout = 100 * time.Millisecond })
	f.loadBig(2000)
	curl := exec.CommandContext(t.Context(), "curl", "-q", "-sf", "--noproxy", "*", "--http1.0", f.URL+"/v1/relations/big/1")
	output, err := curl.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := curl.Start(); err != nil {
		t.Fatal(err)
	}
	f.awaitMetric(`ddbd_errors_total{code="cancelled"}`, 1) // curl stalls, since nothing reads its output
	n, _ := io.Copy(io.Discard, output)
	const partialFile = 18
	if err := curl.Wait(); curl.ProcessState.ExitCode() != partialFile {
		t.Errorf("after %d bytes, curl ended with %v", n, err)
	}
}

func TestHTTP10QueryHasItsOutcomeInTheHeaders(t *testing.T) {
	f := start(t, withLongTimeout)
	limited := strings.Replace(padded("inf"), `"limit": 0`, `"limit": 5000`, 1)
	for i, accept := range []string{asCSV, asLines} {
		if got := f.readReply(f.openHTTP10("POST /v1/query", limited, accept)).has(); got.header.Get(truncatedHeader) != "true" {
			t.Errorf("%s: the headers are %v", accept, got.header)
		}
		f.awaitMetric(`ddbd_answers_total{truth="true"}`, float64(5000*(i+1)))
	}
	failing := strings.Replace(padded("5000"), `X)"`, `X) ; X is a + 1"`, 1)
	for _, accept := range []string{asCSV, asLines} {
		f.readReply(f.openHTTP10("POST /v1/query", failing, accept)).fails(422, "type_error", "")
	}
}

func TestHeadNeverGivesAWrongLength(t *testing.T) {
	f := start(t)
	f.loadBig(100)
	f.send("POST /v1/facts", `{"insert": {"small": [[1]]}}`).has()
	for _, path := range []string{"/v1/relations/small/1", "/v1/relations/big/1", "/v1/relations/absent/1", "/v1/backup", "/openapi.json", "/"} {
		get := f.send("GET "+path, "")
		for _, head := range []*http.Response{f.open("HEAD "+path, ""), f.openHTTP10("HEAD "+path, "")} {
			rightLength := head.ContentLength < 0 || head.ContentLength == int64(len(get.body))
			if !rightLength || head.StatusCode != get.status || head.Header.Get("Content-Type") != get.header.Get("Content-Type") {
				t.Errorf("%s: HEAD gave %s with %v, and GET %d with %d bytes", path, head.Status, head.Header, get.status, len(get.body))
			}
		}
	}
}

func TestHTTP10UploadWithoutALengthIsNotTakenForEmpty(t *testing.T) {
	f := start(t)
	f.send("POST /v1/relations/n", "n\n1\n").has()
	for _, route := range []string{"POST /v1/relations/n?mode=replace", "PUT /v1/programs/p"} {
		f.readReply(f.openHTTP10(route, "", "Transfer-Encoding: chunked")).fails(400, "bad_request", "Content-Length")
	}
	f.answers("n(X)", "1,true")
}
