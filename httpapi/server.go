// Package httpapi serves a database over HTTP.
package httpapi

import (
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/internal/console"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/loopback"
)

type server struct {
	db          *engine.DB
	settings    config.Config
	log         *slog.Logger
	metrics     *metrics
	crossOrigin *http.CrossOriginProtection
	onLoopback  bool
}

// A handler either writes the response or returns an error to be written as JSON.
type handler func(w http.ResponseWriter, r *http.Request) error

// New returns the handler of every route. The settings come from config.Load or
// config.Default. If their Listen is on loopback, other Host names are refused.
// The caller closes db once no request is running.
func New(db *engine.DB, settings config.Config, log *slog.Logger) http.Handler {
	s := &server{
		db:          db,
		settings:    settings,
		log:         log,
		metrics:     newMetrics(db, log),
		crossOrigin: http.NewCrossOriginProtection(),
		onLoopback:  loopback.Is(settings.Listen),
	}
	mux := http.NewServeMux()
	for path, handlers := range s.routes() {
		mux.Handle(path, s.serve(path, byMethod(handlers)))
	}
	mux.Handle("/", s.serve("other", noRoute))
	return mux
}

func noRoute(_ http.ResponseWriter, r *http.Request) error {
	return fault.New(fault.NotFound, "there is no route %.100q; queries go to POST /v1/query", r.URL.Path)
}

func serveConsole(w http.ResponseWriter, r *http.Request) error {
	if console.Serve(w, r) {
		return nil
	}
	return noRoute(w, r)
}

func (s *server) routes() map[string]map[string]handler {
	return map[string]map[string]handler{
		"/v1/query":    {"POST": noOptions(s.query)},
		"/v1/explain":  {"POST": noOptions(s.explain)},
		"/v1/programs": {"GET": noOptions(s.listPrograms)},
		"/v1/programs/{name}": {
			"GET":    noOptions(s.getProgram),
			"PUT":    noOptions(s.putProgram),
			"DELETE": noOptions(s.deleteProgram),
		},
		"/v1/facts":                    {"POST": noOptions(s.writeFacts)},
		"/v1/relations/{name}":         {"POST": s.loadRelation},
		"/v1/relations/{name}/{arity}": {"GET": s.exportRelation, "DELETE": noOptions(s.dropRelation)},
		"/v1/predicates":               {"GET": noOptions(s.listPredicates)},
		"/v1/backup":                   {"GET": noOptions(s.backup)},
		"/{$}":                         {"GET": serveConsole},
		"/console/{file...}":           {"GET": serveConsole},
		"/openapi.json":                {"GET": serveOpenAPI},
		"/healthz":                     {"GET": healthy},
		"/readyz":                      {"GET": s.ready},
		"/metrics":                     {"GET": s.metrics.page},
	}
}

// byMethod does what ServeMux would, but with its refusal in JSON.
func byMethod(handlers map[string]handler) handler {
	if get, ok := handlers[http.MethodGet]; ok {
		handlers[http.MethodHead] = get
	}
	allowed := strings.Join(slices.Sorted(maps.Keys(handlers)), ", ")
	return func(w http.ResponseWriter, r *http.Request) error {
		if handle, ok := handlers[r.Method]; ok {
			return handle(w, r)
		}
		w.Header().Set("Allow", allowed)
		return writeError(w, http.StatusMethodNotAllowed,
			fault.New(fault.BadRequest, "%s takes %s, not %.20s", r.Pattern, allowed, r.Method))
	}
}

// noOptions refuses a query string, lest a misplaced if_revision or limit be ignored.
func noOptions(handle handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if r.URL.RawQuery != "" {
			return fault.New(fault.BadRequest, "%s takes no options in its URL, but got %.60q", r.Pattern, r.URL.RawQuery)
		}
		return handle(w, r)
	}
}

// serve wraps a handler in what all requests share: the checks of their origin,
// errors as JSON, the request counter and the log.
func (s *server) serve(route string, handle handler) http.Handler {
	count := s.metrics.requestCounter(route)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		response := &response{ResponseWriter: w}
		w.Header().Set("X-Content-Type-Options", "nosniff")
		err := s.call(handle, response, r)
		begun := response.status != 0
		if err != nil && !begun {
			known := fault.From(err)
			_ = writeError(response, statusOf(known.Code), known) // fails only if the client is gone
		}
		count(response.status)

		level := slog.LevelDebug
		if response.status >= http.StatusInternalServerError {
			level = slog.LevelError
		}
		if s.log.Enabled(r.Context(), level) {
			s.log.Log(r.Context(), level, "request", "method", r.Method, "route", route, "status", response.status, "error", err)
		}
		if err != nil && begun {
			panic(http.ErrAbortHandler) // so that half a reply cannot pass for a whole one
		}
	})
}

func (s *server) call(handle handler, w http.ResponseWriter, r *http.Request) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.Error("panic", "route", r.Pattern, "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = fault.New(fault.Internal, "the request met a bug in ddbd; the server's log has the details")
		}
	}()
	if err := s.checkOrigin(r); err != nil {
		return err
	}
	return handle(w, r)
}

// checkOrigin keeps web pages away from a server that trusts whoever reaches it.
// A foreign Host on loopback is a page that has pointed its own name at this machine.
func (s *server) checkOrigin(r *http.Request) error {
	if s.onLoopback && r.Host != "" && !loopback.Is(r.Host) {
		return fault.New(forbidden, "the Host %.100q is refused; address this server as localhost or 127.0.0.1", r.Host)
	}
	if err := s.crossOrigin.Check(r); err != nil {
		return fault.New(forbidden, "pages of other origins may not send this request: %w", err)
	}
	return nil
}

func healthy(w http.ResponseWriter, _ *http.Request) error {
	return writeText(w, "text/plain; charset=utf-8", "ok\n")
}

func (s *server) ready(w http.ResponseWriter, r *http.Request) error {
	if _, err := s.db.Stats(); err != nil {
		return err
	}
	return healthy(w, r)
}
