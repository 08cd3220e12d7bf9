package httpapi

import (
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
)

// withMiddleware wraps a handler in the steps that all requests share: a request id, access checks,
// connection deadlines, panic recovery, JSON error replies, metrics and logging.
func (s *Server) withMiddleware(route string, handle handler) http.Handler {
	countRequest := s.metrics.requestCounter(route)
	drained := isDrainedRoute(route)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		x := &exchange{
			ResponseWriter: w,
			request:        r,
			settings:       &s.settings,
			id:             s.ids.forRequest(r),
			reservation:    reservation{budget: s.bodyBudget},
		}
		defer x.close()
		if drained {
			s.activeRequests.Add(1)
			defer s.activeRequests.Add(-1)
		}
		w.Header().Set(requestIDHeader, x.id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		err := s.recoverPanic(x, func() error {
			if err := s.access.check(x, r, requiredPermission(r.Method, route)); err != nil {
				return err
			}
			if drained && s.draining.Load() {
				return shuttingDownError(x)
			}
			if err := handle(x, r); err != nil {
				return err
			}
			return x.sendBuffered()
		})
		x.discardBuffered()
		replyStarted := x.status != 0
		if err != nil {
			failure := fault.From(meter.WithCause(r.Context(), err))
			s.recordError(x, failure)
			if !replyStarted {
				writeError(x, failure)
			}
		}
		countRequest(x.status)
		if s.log.Enabled(r.Context(), slog.LevelDebug) {
			// The URL and the error's message are not logged, since either could hold a client's
			// secret.
			s.log.Debug("request", "id", x.id, "method", r.Method, "route", route, "status", x.status,
				"outcome", outcomeOf(err), "elapsed_ms", milliseconds(time.Since(start)), "client", r.RemoteAddr)
		}
		if err != nil && replyStarted {
			// Abort the connection, so that the client cannot mistake a partial reply for a
			// complete one.
			panic(http.ErrAbortHandler)
		}
	})
}

// recordError counts a failed request. It also logs the error if the server, rather than the client
// or an overload, is at fault.
func (s *Server) recordError(x *exchange, err *fault.Error) {
	s.metrics.errors.WithLabelValues(err.Code).Inc()
	if statusOf(err.Code) >= http.StatusInternalServerError && err.Code != fault.Overloaded {
		s.log.Error("request failed", "id", x.id, "method", x.request.Method, "route", x.request.Pattern, "code", err.Code, "error", err.Message)
	}
}

// recoverPanic calls work. If work panics, it logs the stack and returns an internal error, so that
// a bug fails only one request.
func (s *Server) recoverPanic(x *exchange, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.metrics.panics.Inc()
			s.log.Error("panic", "id", x.id, "route", x.request.Pattern, "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = fault.New(fault.Internal, "the request met a bug in ddbd; the server's log has the details under the id %s", x.id)
		}
	}()
	return work()
}
