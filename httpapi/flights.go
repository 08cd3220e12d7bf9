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

// shownGoalBytes is how much of a goal is listed and logged.
const shownGoalBytes = 1024

// flight is a query from the reading of its request to the end of its reply.
type flight struct {
	exchange            *exchange
	goal, route, client string
	started             time.Time
	running             atomic.Bool
	elapsed             time.Duration // in evaluation, once that is over

	ctx     context.Context
	cancel  context.CancelCauseFunc
	account meter.Account
}

// Stop ends the query with an error, even if it is only waiting for its client to read.
func (f *flight) Stop(cause error) {
	f.cancel(cause)
	f.exchange.hurry()
}

func (f *flight) shortGoal() string {
	if len(f.goal) <= shownGoalBytes {
		return f.goal
	}
	return strings.ToValidUTF8(f.goal[:shownGoalBytes], "") + "..."
}

// flights are the queries under way.
type flights struct {
	mu  sync.Mutex
	all map[*flight]struct{}
}

// begin must be followed by end.
func (fs *flights) begin(w http.ResponseWriter, r *http.Request, goal string) *flight {
	f := &flight{exchange: exchangeOf(w), goal: goal, route: r.Pattern, client: r.RemoteAddr, started: time.Now()}
	f.account.Holder = f
	f.ctx, f.cancel = context.WithCancelCause(meter.WithAccount(r.Context(), &f.account))
	fs.mu.Lock()
	defer fs.mu.Unlock()
	fs.all[f] = struct{}{}
	return f
}

func (fs *flights) end(f *flight) {
	f.account.Close()
	f.cancel(nil)
	fs.mu.Lock()
	defer fs.mu.Unlock()
	delete(fs.all, f)
}

func (fs *flights) oldestFirst() []*flight {
	fs.mu.Lock()
	all := slices.Collect(maps.Keys(fs.all))
	fs.mu.Unlock()
	slices.SortFunc(all, func(a, b *flight) int { return a.started.Compare(b.started) })
	return all
}

type flightEntry struct {
	ID      string    `json:"id"`
	Query   string    `json:"query"`
	Route   string    `json:"route"`
	State   string    `json:"state"`
	Started time.Time `json:"started"`
	Elapsed float64   `json:"elapsed_ms"`
	Client  string    `json:"client"`
}

func (f *flight) entry() flightEntry {
	state := "queued"
	if f.running.Load() {
		state = "running"
	}
	started := f.started.UTC().Truncate(time.Millisecond)
	return flightEntry{f.exchange.id, f.shortGoal(), f.route, state, started, milliseconds(time.Since(f.started)), f.client}
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func (s *Server) listQueries(w http.ResponseWriter, _ *http.Request) error {
	entries := []flightEntry{}
	for _, f := range s.flights.oldestFirst() {
		entries = append(entries, f.entry())
	}
	return writeJSON(w, http.StatusOK, map[string][]flightEntry{"queries": entries})
}

func (s *Server) cancelQuery(w http.ResponseWriter, r *http.Request) error {
	id := r.PathValue("id")
	named := slices.DeleteFunc(s.flights.oldestFirst(), func(f *flight) bool { return f.exchange.id != id })
	if len(named) == 0 {
		return fault.New(fault.NotFound, "no query has the id %.100q; it may have ended. GET /v1/queries lists them", id)
	}
	entry := named[0].entry()
	for _, f := range named {
		f.Stop(fault.New(fault.Cancelled, "the query was cancelled by DELETE /v1/queries/%s", id))
	}
	s.log.Info("query cancelled", "id", id, "query", entry.Query, "by", r.RemoteAddr)
	return writeJSON(w, http.StatusOK, entry)
}
