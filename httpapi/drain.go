package httpapi

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
)

// Drain prepares for a shutdown. Once it is called, /readyz and new requests to the database get
// status 503. Drain returns when the requests in progress have finished or ctx is done. It does not
// cancel any request.
func (s *Server) Drain(ctx context.Context) {
	s.draining.Store(true)
	poll := time.Tick(5 * time.Millisecond)
	for s.activeRequests.Load() > 0 {
		select {
		case <-poll:
		case <-ctx.Done():
			return
		}
	}
}

// isDrainedRoute reports whether Drain refuses new requests to route and waits for its current
// ones. The other routes keep working, so that an operator can watch the shutdown and cancel
// queries.
func isDrainedRoute(route string) bool {
	return strings.HasPrefix(route, "/v1/") && !strings.HasPrefix(route, "/v1/queries")
}

func shuttingDownError(w http.ResponseWriter) error {
	w.Header().Set("Connection", "close")
	return fault.New(fault.Overloaded, "the server is shutting down; try again once it is back")
}
