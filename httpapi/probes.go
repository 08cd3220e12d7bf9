package httpapi

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
)

// healthy fails only when a restart is the remedy: the database can no longer be read.
func (s *Server) healthy(w http.ResponseWriter, _ *http.Request) error {
	if _, err := s.db.Stats(); err != nil {
		return err
	}
	return writeText(w, "text/plain; charset=utf-8", "ok\n")
}

func (s *Server) ready(w http.ResponseWriter, r *http.Request) error {
	if s.draining.Load() {
		return shuttingDown(w)
	}
	return s.healthy(w, r)
}

// isWork tells the routes that a drain refuses and waits for from those that it takes to watch one.
func isWork(route string) bool {
	return strings.HasPrefix(route, "/v1/") && !strings.HasPrefix(route, "/v1/queries")
}

func shuttingDown(w http.ResponseWriter) error {
	w.Header().Set("Connection", "close")
	return fault.New(fault.Overloaded, "the server is shutting down; try again once it is back")
}

// Drain prepares a shutdown. From now on /readyz and new work get status 503. It
// returns once the work under way is done, or ctx is; it cancels nothing.
func (s *Server) Drain(ctx context.Context) {
	s.draining.Store(true)
	for poll := time.Tick(5 * time.Millisecond); s.working.Load() > 0; {
		select {
		case <-poll:
		case <-ctx.Done():
			return
		}
	}
}
