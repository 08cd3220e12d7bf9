// Package httpapi serves a database over HTTP.
package httpapi

import (
	"log/slog"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/internal/console"
	"github.com/ddbd/ddbd/internal/fault"
)

// unknownRoute stands for every path that has no route.
const unknownRoute = "other"

// Server is the http.Handler of every route. Listening, TLS and the timeout of
// headers are left to the http.Server that uses it.
type Server struct {
	mux      *http.ServeMux
	unknown  http.Handler
	db       *engine.DB
	settings config.Config
	log      *slog.Logger
	metrics  *metrics
	access   *access
	gate     *gate
	intake   *intake
	exports  downloadLimit
	backups  downloadLimit
	flights  flights
	ids      *requestIDs

	draining atomic.Bool
	working  atomic.Int64 // the requests that a drain waits for
}

// A handler either writes the response or returns an error to be written as JSON.
type handler func(w http.ResponseWriter, r *http.Request) error

// New returns a Server for db. The settings come from config.Load or config.Default.
// If they have no token, foreign Host names are refused unless they are trusted.
// The caller closes db once no request is running.
func New(db *engine.DB, settings config.Config, log *slog.Logger) *Server {
	mux := http.NewServeMux()
	s := &Server{
		mux:      mux,
		db:       db,
		settings: settings,
		log:      log,
		access:   newAccess(settings),
		gate:     newGate(settings.Query.Concurrency, settings.Query.Queue),
		intake:   newIntake(settings.HTTP.MaxBody, settings.HTTP.ReadTimeout),
		exports:  newDownloadLimit("exports", maxLargeExports),
		backups:  newDownloadLimit("backups", maxLargeBackups),
		flights:  flights{all: map[*flight]struct{}{}},
		ids:      newRequestIDs(),
	}
	s.metrics = newMetrics(s)
	serve := func(route string, handle handler) http.Handler { return s.serve(route, s.access.withPreflight(handle)) }
	for route, handlers := range s.routes() {
		mux.Handle(route, serve(route, byMethod(handlers)))
	}
	if settings.HTTP.Pprof {
		mux.Handle(profilesRoute, serve(profilesRoute, byMethod(map[string]handler{"GET": serveProfile})))
	}
	s.unknown = serve(unknownRoute, noRoute)
	mux.Handle("/", s.unknown)
	return s
}

// ServeHTTP answers a request. Cancelling its context cancels its work.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if isClean(r.URL.EscapedPath()) {
		dispatch(s.mux, w, r)
	} else {
		// ServeMux would redirect, and a script would take that empty reply to a write for a success.
		s.unknown.ServeHTTP(w, r)
	}
}

func isClean(p string) bool {
	return p == "/" || strings.HasPrefix(p, "/") && p != "//" && path.Clean(p) == strings.TrimSuffix(p, "/")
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

func (s *Server) routes() map[string]map[string]handler {
	return map[string]map[string]handler{
		"/v1/query":        {"POST": noOptions(s.query)},
		"/v1/explain":      {"POST": noOptions(s.explain)},
		"/v1/queries":      {"GET": noOptions(s.listQueries)},
		"/v1/queries/{id}": {"DELETE": noOptions(s.cancelQuery)},
		"/v1/programs":     {"GET": noOptions(s.listPrograms)},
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
		"/healthz":                     {"GET": s.healthy},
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
		return fault.New(fault.BadRequest, "%s takes %s, not %.20s", strings.TrimSuffix(r.Pattern, "{$}"), allowed, r.Method)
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
