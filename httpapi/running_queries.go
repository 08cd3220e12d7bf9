package httpapi

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
)

// maxShownGoalBytes is how much of a goal appears in GET /v1/queries and in the log.
const maxShownGoalBytes = 1024

// runningQuery tracks a query from when its request has been read until its reply has been sent.
type runningQuery struct {
	exchange            *exchange
	goal, route, client string
	started             time.Time
	// running is false while the query waits for its turn to be evaluated.
	running atomic.Bool
	// elapsed is the time that evaluation took. It is set when evaluation ends.
	elapsed time.Duration

	ctx    context.Context
	cancel context.CancelCauseFunc
	// account records the query's memory, including answers that have not been sent yet.
	account meter.Account
}

// Stop ends the query with cause as its error, even if evaluation is over and the reply is only
// waiting for the client to read it. Stop is also called when the query is evicted to free memory
// for other queries.
func (q *runningQuery) Stop(cause error) {
	q.cancel(cause)
	q.exchange.limitToGracePeriod()
}

func (q *runningQuery) shortGoal() string {
	if len(q.goal) <= maxShownGoalBytes {
		return q.goal
	}
	return strings.ToValidUTF8(q.goal[:maxShownGoalBytes], "") + "..."
}

// runningQueries is the set of queries that GET /v1/queries lists. It is safe for concurrent use.
type runningQueries struct {
	mu  sync.Mutex
	all map[*runningQuery]struct{}
}

// begin registers a query and gives it a context and a memory account. The caller must call end.
func (rq *runningQueries) begin(w http.ResponseWriter, r *http.Request, goal string) *runningQuery {
	query := &runningQuery{exchange: exchangeOf(w), goal: goal, route: r.Pattern, client: r.RemoteAddr, started: time.Now()}
	query.account.Holder = query
	query.ctx, query.cancel = context.WithCancelCause(meter.WithAccount(r.Context(), &query.account))
	rq.mu.Lock()
	defer rq.mu.Unlock()
	rq.all[query] = struct{}{}
	return query
}

func (rq *runningQueries) end(query *runningQuery) {
	query.account.Close()
	query.cancel(nil)
	rq.mu.Lock()
	defer rq.mu.Unlock()
	delete(rq.all, query)
}

func (rq *runningQueries) oldestFirst() []*runningQuery {
	rq.mu.Lock()
	all := slices.Collect(maps.Keys(rq.all))
	rq.mu.Unlock()
	slices.SortFunc(all, func(a, b *runningQuery) int { return a.started.Compare(b.started) })
	return all
}

// runningQueryJSON is an element of the reply to GET /v1/queries.
type runningQueryJSON struct {
	ID      string    `json:"id"`
	Query   string    `json:"query"`
	Route   string    `json:"route"`
	State   string    `json:"state"`
	Started time.Time `json:"started"`
	Elapsed float64   `json:"elapsed_ms"`
	Client  string    `json:"client"`
}

func (q *runningQuery) entry() runningQueryJSON {
	state := "queued"
	if q.running.Load() {
		state = "running"
	}
	started := q.started.UTC().Truncate(time.Millisecond)
	return runningQueryJSON{q.exchange.id, q.shortGoal(), q.route, state, started, milliseconds(time.Since(q.started)), q.client}
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func (s *Server) listQueries(w http.ResponseWriter, _ *http.Request) error {
	entries := []runningQueryJSON{}
	for _, query := range s.queries.oldestFirst() {
		entries = append(entries, query.entry())
	}
	return writeJSON(w, http.StatusOK, map[string][]runningQueryJSON{"queries": entries})
}

// cancelQuery stops every query with the given id. Clients may choose their own ids, so several
// queries can share one. The reply describes the oldest of them.
func (s *Server) cancelQuery(w http.ResponseWriter, r *http.Request) error {
	id := r.PathValue("id")
	matching := slices.DeleteFunc(s.queries.oldestFirst(), func(query *runningQuery) bool { return query.exchange.id != id })
	if len(matching) == 0 {
		return fault.New(fault.NotFound, "no query has the id %.100q; it may have ended. GET /v1/queries lists them", id)
	}
	entry := matching[0].entry()
	for _, query := range matching {
		query.Stop(fault.New(fault.Cancelled, "the query was cancelled by DELETE /v1/queries/%s", id))
	}
	s.log.Info("query cancelled", "id", id, "query", entry.Query, "by", r.RemoteAddr)
	return writeJSON(w, http.StatusOK, entry)
}
