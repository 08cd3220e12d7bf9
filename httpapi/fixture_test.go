package httpapi

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"log/slog"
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
	endless = `{"query": "between(1, 1000000000000000, _), fail"`
)

// fixture is a server on a real, empty database.
type fixture struct {
	t *testing.T
	*httptest.Server
}

func start(t *testing.T, adjust ...func(*config.Config)) fixture {
	t.Helper()
	settings := config.Default()
	for _, change := range adjust {
		change(&settings)
	}
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(New(db, settings, slog.New(slog.NewTextHandler(t.Output(), nil))))
	t.Cleanup(func() {
		server.Close()
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	return fixture{t, server}
}

type received struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

// send makes a request such as "GET /healthz" with headers such as "Accept: text/csv".
// Its Content-Type is curl's unless one is given.
func (f fixture) send(route, body string, headers ...string) received {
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
	response, err := f.Client().Do(request)
	if err != nil {
		f.t.Fatal(err)
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		f.t.Fatal(err)
	}
	return received{f.t, response.StatusCode, response.Header, string(content)}
}

func (f fixture) query(body string, headers ...string) received {
	f.t.Helper()
	return f.send("POST /v1/query", body, headers...)
}

// has checks for a success whose body holds each of the pieces.
func (r received) has(pieces ...string) received {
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

func (r received) fails(status int, code, message string) received {
	r.t.Helper()
	var got struct {
		Error struct{ Code, Message string }
	}
	if err := json.Unmarshal([]byte(r.body), &got); err != nil || r.header.Get("Content-Type") != "application/json" ||
		r.status != status || got.Error.Code != code || !strings.Contains(got.Error.Message, message) {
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

// await polls until a series has a value. The deadline only keeps a failure from hanging.
func (f fixture) await(series string, want float64) {
	f.t.Helper()
	for deadline := time.Now().Add(time.Minute); f.metric(series) != want; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatalf("%s is %v and never became %v", series, f.metric(series), want)
		}
	}
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text)) // a Buffer takes every write
	w.Close()
	return out.String()
}
