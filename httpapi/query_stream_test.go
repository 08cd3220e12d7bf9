package httpapi

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

const (
	asLines = "Accept: application/x-ndjson"
	asCSV   = "Accept: text/csv"
	// twoThenNone finds two answers, and then runs for ever without another.
	twoThenNone = `{"query": "member(X, [1, 2]) ; between(1, inf, _), fail"}`
	// pad makes answers large, so that few of them fill a connection's buffers.
	pad = `"bindings": {"P": "` + padding + `"}`
)

const padding = "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"

// padded asks for n answers of about a kilobyte each.
func padded(n string) string {
	return `{"query": "atomic_list_concat([P,P,P,P,P,P,P,P,P,P], A), between(1, ` + n + `, X)", "limit": 0, ` + pad + `}`
}

// wantLines checks that the next lines begin with the given prefixes.
func wantLines(t *testing.T, lines *bufio.Reader, want ...string) {
	t.Helper()
	for _, start := range want {
		if line, err := lines.ReadString('\n'); err != nil || !strings.HasPrefix(line, start) {
			t.Fatalf("got %.200q and %v, want %s", line, err, start)
		}
	}
}

func TestLinesArriveWhileTheQueryRuns(t *testing.T) {
	f := start(t, withLongTimeout)
	response := f.open("POST /v1/query", twoThenNone, asLines)
	lines := bufio.NewReader(response.Body)
	wantLines(t, lines, `{"bindings":{"X":1},"truth":"true"}`, `{"bindings":{"X":2},"truth":"true"}`)
	f.send("DELETE /v1/queries/"+response.Header.Get("X-Request-Id"), "").has()
	wantLines(t, lines, `{"error":{"code":"cancelled"`)
	if _, err := lines.ReadByte(); err != io.EOF {
		t.Errorf("after the last line came %v", err)
	}
}

func TestCSVTruncatedByAnErrorIsDetectable(t *testing.T) {
	f := start(t, withLongTimeout)
	response := f.open("POST /v1/query", twoThenNone, asCSV, "X-Request-Id: q")
	var got strings.Builder
	lines := bufio.NewReader(io.TeeReader(response.Body, &got))
	wantLines(t, lines, "X,truth\n", "1,true\n", "2,true\n")
	f.send("DELETE /v1/queries/q", "").has()
	if _, err := io.ReadAll(lines); err == nil {
		t.Error("the transfer ended as a whole one does")
	}
	if _, err := csv.NewReader(strings.NewReader(got.String())).ReadAll(); err == nil || !strings.Contains(got.String(), "error: cancelled") {
		t.Errorf("%q gave %v", &got, err)
	}
}

func TestErrorAfterAnswersIsTheLastLine(t *testing.T) {
	f := start(t)
	got := f.query(`{"query": "member(Y, [1, 2, a]), X is Y + 1"}`, asLines).has().body
	wantLines(t, bufio.NewReader(strings.NewReader(got)), `{"bindings":{"Y":1,"X":2}`, `{"bindings":{"Y":2,`, `{"error":{"code":"type_error"`)
	f.awaitMetric(`ddbd_queries_total{outcome="type_error"}`, 1)
}

func TestEndlessAnswersEndWithTheTimeLimit(t *testing.T) {
	lines := strings.Split(strings.TrimSpace(start(t).query(`{"query": "between(1, inf, X)", "limit": 0, "timeout": "300ms"}`, asLines).has().body), "\n")
	last := len(lines) - 1
	for i, line := range lines[:last] {
		if line != fmt.Sprintf(`{"bindings":{"X":%d},"truth":"true"}`, i+1) {
			t.Fatalf("line %d is %s", i+1, line)
		}
	}
	if !strings.HasPrefix(lines[last], `{"error":{"code":"timeout"`) {
		t.Errorf("the last line is %s", lines[last])
	}
}

func TestStreamsAgreeWithTheWholeReply(t *testing.T) {
	f := start(t, withLongTimeout)
	f.send("PUT /v1/programs/game", game).has()
	for _, goal := range []string{"win(P)", "win(a)", "win(d)", "between(1, 60000, X)", "member(X, [1, _]), dif(X, 2)", "(win(a) ; true), X = 1"} {
		body := `{"query": "` + goal + `", "limit": 50000}`
		summary, rest, _ := strings.Cut(f.query(body).has().body, `,"answers":[`)
		want, _, _ := strings.Cut(rest, `],"stats"`)
		lines, done, _ := strings.Cut(f.query(body, asLines).has().body, `{"done":`)
		if got := strings.ReplaceAll(strings.TrimSpace(lines), "\n", ","); got != want || !strings.HasPrefix(done, summary) {
			t.Errorf("%s: got %.300s and %s\nwant %.300s and %s", goal, got, done, want, summary)
		}
	}
}

func TestCSVKeepsLateConstraintsAndTruncation(t *testing.T) {
	f := start(t, withLongTimeout)
	// With one row, the constraint may turn up before or after the CSV header is sent. A long reply
	// makes the header go first.
	for _, rows := range []int{1, 3000} {
		body := fmt.Sprintf(`{"query": "between(1, %d, N), X = P ; N = 0, dif(X, a) ; true", "limit": %d, "bindings": {"P": "a\"\n%s"}}`,
			rows, rows+1, strings.Repeat(padding, 10))
		response := f.open("POST /v1/query", body, asCSV)
		table, err := csv.NewReader(response.Body).ReadAll()
		if err != nil || len(table) != rows+2 {
			t.Fatalf("got %d rows and %v", len(table), err)
		}
		if last := strings.Join(table[rows+1], "|"); last != "0|_1|true|dif(_1,a)" && last != "0|_1|true if dif(_1,a)" {
			t.Errorf("under %q the last row is %s", table[0], last)
		}
		if response.Header.Get(truncatedHeader)+response.Trailer.Get(truncatedHeader) != "true" {
			t.Errorf("the headers are %v and the trailers %v", response.Header, response.Trailer)
		}
	}
}

func TestStalledReaderBlocksNoRequestAndLosesNoAnswer(t *testing.T) {
	for accept, end := range map[string]string{asLines: `"count":20000,`, asCSV: ",20000,true\n", "Accept: */*": `"X":20000}`} {
		f := start(t, withLongTimeout, func(c *config.Config) { c.Query.Concurrency, c.HTTP.WriteTimeout = 1, time.Hour })
		body := padded("20000")
		stalled := f.dial("POST /v1/query", len(body), body, accept, "X-Request-Id: stalled")
		f.awaitMetric(`ddbd_queries_total{outcome="ok"}`, 1)
		f.send("POST /v1/facts", `{"insert": {"p": [[1]]}}`).has()
		f.answers("p(X)", "1,true")
		if held := f.metric("ddbd_query_memory_bytes"); held < 8<<20 || !strings.HasPrefix(f.states(), "stalled running") {
			t.Errorf("%s: the unsent answers count as %v bytes, and the list has %q", accept, held, f.states())
		}
		f.readReply(f.replyOn(stalled)).has(end)
		f.awaitMetric("ddbd_query_memory_bytes", 0)
	}
}

func TestStalledReaderIsDisconnected(t *testing.T) {
	for _, accept := range []string{asLines, "Accept: */*"} {
		f := start(t, withLongTimeout, func(c *config.Config) { c.HTTP.WriteTimeout = 100 * time.Millisecond })
		body := padded("20000")
		stalled := f.dial("POST /v1/query", len(body), body, accept)
		f.awaitMetric(`ddbd_errors_total{code="cancelled"}`, 1)
		f.awaitMetric("ddbd_query_memory_bytes", 0)
		if _, err := io.ReadAll(f.replyOn(stalled).Body); err == nil {
			t.Errorf("%s: half a reply passed for a whole one", accept)
		}
	}
}

func TestUnsentAnswersCountAgainstTheQuery(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) { c.Query.Memory, c.HTTP.WriteTimeout = 16<<20, time.Hour })
	body := padded("inf")
	stalled := f.dial("POST /v1/query", len(body), body, asLines)
	f.awaitMetric(`ddbd_queries_total{outcome="resource_error"}`, 1)
	f.awaitMetricFunc("ddbd_query_memory_bytes", func(held float64) bool { return held < maxBytesAfterLimit+1<<20 })
	f.readReply(f.replyOn(stalled)).has(`{"error":{"code":"resource_error"`, "query.memory", "yet to read")
}

func TestLimitKeepsTheAnswersBeforeItOrCountsThoseLeftOut(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) { c.HTTP.WriteTimeout = time.Hour })
	for i, found := range []int{2000, 30000} {
		body := strings.Replace(padded(strconv.Itoa(found)), `X)"`, `X) ; length(_, 10000000000)"`, 1)
		stalled := f.dial("POST /v1/query", len(body), body, asLines)
		f.awaitMetric(`ddbd_queries_total{outcome="resource_error"}`, float64(i+1))
		got := f.readReply(f.replyOn(stalled)).has(`{"error":{"code":"resource_error"`).body
		sent, leftOut := strings.Count(got, "\n")-1, 0
		if _, rest, ok := strings.Cut(got, "; the last "); ok {
			leftOut, _ = strconv.Atoi(strings.Fields(rest)[0])
		}
		if sent+leftOut != found || sent < 2000 || !strings.Contains(got, fmt.Sprintf(`"X":%d},"truth":"true"}`+"\n"+`{"error"`, sent)) {
			t.Errorf("of %d answers, %d came and %d are said to be left out", found, sent, leftOut)
		}
	}
}

func TestQueryThatEvictsItselfDoesNotWaitForItsReader(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) { c.Query.TotalMemory, c.HTTP.WriteTimeout = 16<<20, time.Hour })
	body := padded("inf")
	f.dial("POST /v1/query", len(body), body, asLines)
	f.awaitMetric(`ddbd_errors_total{code="resource_error"}`, 1)
	f.awaitMetric("ddbd_query_memory_bytes", 0)
}

func TestLargestResultIsEvictedEvenWhileItIsSent(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) { c.Query.TotalMemory, c.HTTP.WriteTimeout = 32<<20, time.Hour })
	body := padded("25000")
	stalled := f.dial("POST /v1/query", len(body), body)
	f.awaitMetric(`ddbd_queries_total{outcome="ok"}`, 1)
	f.query(padded("10000")).has(`"count":10000`)
	f.awaitMetric("ddbd_query_memory_bytes", 0)
	if _, err := io.ReadAll(f.replyOn(stalled).Body); err == nil {
		t.Error("half a reply passed for a whole one")
	}
	f.query(padded("inf")).fails(422, "resource_error", "32 MiB of memory (query.total_memory)")
}
