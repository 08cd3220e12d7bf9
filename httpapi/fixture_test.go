package httpapi

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

const (
	game = `win(P) :- move(P, Q), tnot(win(Q)).
move(a, b). move(b, a). move(b, c). move(c, d).`
	// endless is the body of a query that never finishes. It lacks its closing brace, so that tests
	// can add fields.
	endless = `{"query": "between(1, 1000000000000000, _), fail"`
)

// fixture is a server on a real, empty database.
type fixture struct {
	t *testing.T
	*httptest.Server
}

func start(t *testing.T, adjust ...func(*config.Config)) fixture {
	t.Helper()
	return startLogging(t, t.Output(), adjust...)
}

func startLogging(t *testing.T, log io.Writer, adjust ...func(*config.Config)) fixture {
	t.Helper()
	settings := config.Default()
	for _, change := range adjust {
		change(&settings)
	}
	db, err := engine.Open("", engine.Options{QueryMemory: settings.Query.Memory, TotalQueryMemory: settings.Query.TotalMemory})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(New(db, settings, slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: settings.Log.Level}))))
	t.Cleanup(func() {
		server.Close()
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return fixture{t, server}
}

// testReply is a reply that has been read to its end, with methods that make assertions about it.
type testReply struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

// send makes a request such as "GET /healthz" with headers such as "Accept: text/csv".
// Its Content-Type is curl's unless one is given.
func (f fixture) send(route, body string, headers ...string) testReply {
	f.t.Helper()
	return f.readReply(f.open(route, body, headers...))
}

// open makes a request as send does, but returns the reply with its body unread.
func (f fixture) open(route, body string, headers ...string) *http.Response {
	f.t.Helper()
	response, err := f.Client().Do(f.request(route, body, headers...))
	if err != nil {
		f.t.Fatal(err)
	}
	f.t.Cleanup(func() { response.Body.Close() })
	return response
}

// background sends a request now, and returns a function that waits for the reply.
func (f fixture) background(route, body string, headers ...string) func() testReply {
	request := f.request(route, body, headers...)
	done := make(chan struct{})
	var response *http.Response
	var err error
	go func() {
		defer close(done)
		response, err = f.Client().Do(request)
	}()
	return func() testReply {
		f.t.Helper()
		<-done
		if err != nil {
			f.t.Fatal(err)
		}
		return f.readReply(response)
	}
}

func (f fixture) request(route, body string, headers ...string) *http.Request {
	f.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(f.t.Context(), method, f.URL+path, strings.NewReader(body))
	if err != nil {
		f.t.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	request.Host = request.Header.Get("Host")
	return request
}

func (f fixture) readReply(response *http.Response) testReply {
	f.t.Helper()
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		f.t.Fatal(err)
	}
	return testReply{f.t, response.StatusCode, response.Header, string(content)}
}

func (f fixture) query(body string, headers ...string) testReply {
	f.t.Helper()
	return f.send("POST /v1/query", body, headers...)
}

// has checks for a success whose body holds each of the pieces.
func (r testReply) has(pieces ...string) testReply {
	r.t.Helper()
	if r.status != http.StatusOK {
		r.t.Fatalf("status %d: %.500s", r.status, r.body)
	}
	for _, piece := range pieces {
		if !strings.Contains(r.body, piece) {
			r.t.Errorf("no %.500s in %.500s", piece, r.body)
		}
	}
	return r
}

// fails checks for a JSON error reply with the given status and code, whose message contains
// message.
func (r testReply) fails(status int, code, message string) testReply {
	r.t.Helper()
	var got struct {
		Error struct{ Code, Message string }
	}
	err := json.Unmarshal([]byte(r.body), &got)
	isJSON := err == nil && r.header.Get("Content-Type") == "application/json"
	if !isJSON || r.status != status || got.Error.Code != code || !strings.Contains(got.Error.Message, message) {
		r.t.Errorf("got %d %.500s\nwant %d %s with %q", r.status, r.body, status, code, message)
	}
	return r
}

// answers checks the rows of a goal's CSV, in any order.
func (f fixture) answers(goal string, want ...string) {
	f.t.Helper()
	table := f.query(`{"query": `+strconv.Quote(goal)+`}`, "Accept: text/csv").has().body
	got := strings.Split(strings.TrimSpace(table), "\n")[1:]
	slices.Sort(got)
	if !slices.Equal(got, want) {
		f.t.Errorf("%s: got %q, want %q", goal, got, want)
	}
}

// metric returns the current value of a series on /metrics.
func (f fixture) metric(series string) float64 {
	f.t.Helper()
	for line := range strings.Lines(f.send("GET /metrics", "").has().body) {
		if text, ok := strings.CutPrefix(line, series+" "); ok {
			value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
			if err != nil {
				f.t.Fatal(err)
			}
			return value
		}
	}
	f.t.Fatalf("there is no series %s", series)
	return 0
}

// awaitMetric polls until a series has the wanted value.
func (f fixture) awaitMetric(series string, want float64) {
	f.t.Helper()
	f.awaitMetricFunc(series, func(value float64) bool { return value == want })
}

// awaitMetricFunc polls until good accepts the value of a series. The deadline exists only so that
// a failing test does not hang.
func (f fixture) awaitMetricFunc(series string, good func(float64) bool) {
	f.t.Helper()
	for deadline := time.Now().Add(time.Minute); !good(f.metric(series)); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatalf("%s stays at %v", series, f.metric(series))
		}
	}
}

// dial sends the start of a request, such as "GET /healthz", over a bare connection that buffers little.
func (f fixture) dial(route string, length int, body string, headers ...string) net.Conn {
	f.t.Helper()
	connection, err := net.Dial("tcp", f.Listener.Addr().String())
	if err != nil {
		f.t.Fatal(err)
	}
	f.t.Cleanup(func() { connection.Close() })
	_ = connection.(*net.TCPConn).SetReadBuffer(128 << 10) // if this fails, the server only stalls later
	headers = append(headers, "Host: localhost", "Content-Length: "+strconv.Itoa(length))
	fmt.Fprintf(connection, "%s HTTP/1.1\r\n%s\r\n\r\n%s", route, strings.Join(headers, "\r\n"), body)
	return connection
}

// replyOn reads the headers of the reply from a connection that dial returned.
func (f fixture) replyOn(connection net.Conn) *http.Response {
	f.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(connection), nil)
	if err != nil {
		f.t.Fatal(err)
	}
	return response
}

func withLongTimeout(c *config.Config) { c.Query.Timeout = time.Hour }

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text)) // a Buffer takes every write
	w.Close()
	return out.String()
}
