package httpapi

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

// states lists the server's queries as "id state, id state", oldest first.
func (f fixture) states() string {
	f.t.Helper()
	var list struct{ Queries []runningQueryJSON }
	if err := json.Unmarshal([]byte(f.send("GET /v1/queries", "").has().body), &list); err != nil {
		f.t.Fatal(err)
	}
	var states []string
	for _, q := range list.Queries {
		states = append(states, q.ID+" "+q.State)
	}
	return strings.Join(states, ", ")
}

func TestOverloadQueuesAndThenRefuses(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) { c.Query.Concurrency, c.Query.Queue = 1, 2 })
	f.send("GET /v1/queries", "").has(`{"queries":[]}`)
	slow := f.background("POST /v1/query", endless+"}", "X-Request-Id: slow")
	f.awaitMetric("ddbd_queries_in_flight", 1)
	f.query(`{"query": "true", "timeout": "10ms"}`).fails(503, "overloaded", "waited for its whole time limit of 10ms")

	unwanted := f.background("POST /v1/explain", `{"query": "true"}`, "X-Request-Id: unwanted")
	f.awaitMetric("ddbd_queries_queued", 1)
	short := f.background("POST /v1/query", `{"query": "X = 1"}`, "X-Request-Id: short")
	f.awaitMetric("ddbd_queries_queued", 2)
	if got := f.query(`{"query": "true"}`).fails(503, "overloaded", "query.queue"); got.header.Get("Retry-After") != "1" {
		t.Errorf("the headers are %v", got.header)
	}
	f.send("GET /readyz", "").has("ok")
	f.send("POST /v1/facts", `{"insert": {"p": [[1]]}}`).has()
	if got := f.states(); got != "slow running, unwanted queued, short queued" {
		t.Errorf("the list has %s", got)
	}

	f.send("DELETE /v1/queries/unwanted", "").has(`"state":"queued"`, `"route":"/v1/explain"`)
	unwanted().fails(422, "cancelled", "DELETE /v1/queries/unwanted")
	f.send("DELETE /v1/queries/slow", "").has(`"query":"between(1, `)
	slow().fails(422, "cancelled", "")
	short().has(`{"X":1}`)
	f.send("DELETE /v1/queries/slow", "").fails(404, "not_found", "ended")
	f.awaitMetric(`ddbd_queries_total{outcome="overloaded"}`, 2)
	f.awaitMetric(`ddbd_queries_total{outcome="cancelled"}`, 2)
}

func TestQueuedQueryLeavesWithItsClient(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) { c.Query.Concurrency = 1 })
	f.background("POST /v1/query", endless+"}")
	f.awaitMetric("ddbd_queries_in_flight", 1)
	const body = `{"query": "true"}`
	client := f.dial("POST /v1/query", len(body), body)
	f.awaitMetric("ddbd_queries_queued", 1)
	client.Close()
	f.awaitMetric("ddbd_queries_queued", 0)
}

func TestSlowQueriesLeaveRoomForShortOnes(t *testing.T) {
	f := start(t, withLongTimeout)
	for range 8 {
		f.background("POST /v1/query", endless+"}")
	}
	f.awaitMetric("ddbd_queries_in_flight", 8)
	f.answers("member(X, [1])", "1,true")
}

func TestTimeoutNamesItsValueAndSetting(t *testing.T) {
	f := start(t, func(c *config.Config) { c.Query.Timeout = 20 * time.Millisecond })
	f.query(endless+"}").fails(422, "timeout", "time limit of 20ms (query.timeout)")
	f.query(endless+`, "timeout": "5ms"}`).fails(422, "timeout", "5ms that its request set (query.timeout is 20ms)")
	f.send("POST /v1/explain", endless+"}").fails(422, "timeout", "20ms")
}

func TestEngineGetsTheTimeLimitAsADeadline(t *testing.T) {
	s := New(nil, config.Default(), slog.New(slog.DiscardHandler))
	request := httptest.NewRequest("POST", "/", nil)
	f := s.queries.begin(&exchange{request: request}, request, "true")
	defer s.queries.end(f)
	err := s.evaluate(f, time.Millisecond, func(ctx context.Context) error {
		if _, ok := ctx.Deadline(); !ok {
			t.Error("an explanation could not tell how much time it has left")
		}
		<-ctx.Done()
		return ctx.Err()
	})
	if outcomeOf(err) != "timeout" || !strings.Contains(err.Error(), "time limit of 1ms") {
		t.Errorf("got %v", err)
	}
}

func TestPanicInTheEngineFreesItsSlot(t *testing.T) {
	settings := config.Default()
	settings.Query.Concurrency, settings.Query.Queue = 1, 0
	var missing *engine.DB // any use of it panics
	f := fixture{t, httptest.NewServer(New(missing, settings, slog.New(slog.DiscardHandler)))}
	defer f.Close()
	for i, accept := range []string{"application/json", "text/csv", "application/x-ndjson"} {
		id := fmt.Sprint("bug-", i)
		f.query(`{"query": "true"}`, "Accept: "+accept, "X-Request-Id: "+id).fails(500, "internal", id)
	}
	f.send("GET /v1/queries", "").has(`{"queries":[]}`)
}

func TestAssumeProfileAndExplain(t *testing.T) {
	f := start(t)
	f.send("PUT /v1/programs/game", game).has()
	f.query(`{"query": "win(d)", "assume": {"move": [["d", "e"]]}}`).has(`{"truth":"true"`)
	f.query(`{"query": "win(d)"}`).has(`{"truth":"false"`)
	f.query(`{"query": "win(c)", "profile": true}`).has(`"profile":[`)
	f.query(`{"query": "win(c)", "profile": true}`, "Accept: application/x-ndjson").has(`{"done":`, `"profile":[`)
	f.send("POST /v1/explain", `{"query": "win(c)", "max_depth": 5, "max_nodes": 50}`).has(`{"truth":"true","explanations":[{"goal":"win(c)"`)
	f.query(`{"query": "win(c)", "max_depth": 5}`).fails(400, "bad_request", "unknown field")
}

func BenchmarkShortQuery(b *testing.B) {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		b.Fatal(err)
	}
	defer db.Close()
	handler := New(db, config.Default(), slog.New(slog.DiscardHandler))
	b.ReportAllocs()
	for b.Loop() {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest("POST", "http://localhost/v1/query", strings.NewReader(`{"query": "X = Y", "bindings": {"Y": 1}}`)))
		if w.Code != 200 {
			b.Fatal(w.Body)
		}
	}
}
