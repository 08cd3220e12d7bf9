package httpapi

import (
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
)

const idHeader = "X-Request-Id"

// serve wraps a handler in what all requests share: an id, the checks of access,
// deadlines, errors as JSON, the counters and the log.
func (s *Server) serve(route string, handle handler) http.Handler {
	count, isWork := s.metrics.requestCounter(route), isWork(route)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		x := &exchange{ResponseWriter: w, request: r, settings: &s.settings, id: s.ids.of(r), claim: claim{intake: s.intake}}
		defer x.close()
		if isWork {
			s.working.Add(1)
			defer s.working.Add(-1)
		}
		w.Header().Set(idHeader, x.id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		err := s.guard(x, func() error {
			if err := s.access.check(x, r, rightFor(r.Method, route)); err != nil {
				return err
			}
			if isWork && s.draining.Load() {
				return shuttingDown(x)
			}
			if err := handle(x, r); err != nil {
				return err
			}
			return x.sendHeld()
		})
		x.dropHeld()
		begun := x.status != 0
		if err != nil {
			known := fault.From(meter.WithCause(r.Context(), err))
			s.failed(x, known)
			if !begun {
				refuse(x, known)
			}
		}
		count(x.status)
		if s.log.Enabled(r.Context(), slog.LevelDebug) {
			// Not the URL or the error's message, into which a client may have put a secret.
			s.log.Debug("request", "id", x.id, "method", r.Method, "route", route, "status", x.status,
				"outcome", outcomeOf(err), "elapsed_ms", milliseconds(time.Since(start)), "client", r.RemoteAddr)
		}
		if err != nil && begun {
			panic(http.ErrAbortHandler) // so that half a reply cannot pass for a whole one
		}
	})
}

// failed counts an error, and logs it if it is the server's own.
func (s *Server) failed(x *exchange, err *fault.Error) {
	s.metrics.errors.WithLabelValues(err.Code).Inc()
	if statusOf(err.Code) >= http.StatusInternalServerError && err.Code != fault.Overloaded {
		s.log.Error("request failed", "id", x.id, "method", x.request.Method, "route", x.request.Pattern, "code", err.Code, "error", err.Message)
	}
}

// guard makes a panic in work the error of one request.
func (s *Server) guard(x *exchange, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.metrics.panics.Inc()
			s.log.Error("panic", "id", x.id, "route", x.request.Pattern, "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = fault.New(fault.Internal, "the request met a bug in ddbd; the server's log has the details under the id %s", x.id)
		}
	}()
	return work()
}

// requestIDs makes ids that differ from those of other runs too.
type requestIDs struct {
	prefix string
	last   atomic.Uint64
}

func newRequestIDs() *requestIDs { return &requestIDs{prefix: strings.ToLower(rand.Text()[:8]) + "-"} }

// of returns the id that the client chose, if that is fit for a log and a URL, or else a new one.
func (ids *requestIDs) of(r *http.Request) string {
	const longest, fit = 64, "-_.:0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	if id := r.Header.Get(idHeader); len(id) <= longest && strings.Trim(id, ".") != "" && strings.Trim(id, fit) == "" {
		return id
	}
	var id [32]byte
	return string(strconv.AppendUint(append(id[:0], ids.prefix...), ids.last.Add(1), 10))
}
