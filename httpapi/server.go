// Package httpapi serves a database over HTTP.
package httpapi

import (
	"log/slog"
	"net/http"
	"path"
	"strings"
	"sync/atomic"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

// Server is the http.Handler for all of ddbd's routes. The http.Server that uses it is responsible
// for listening, for TLS and for the timeout on request headers.
type Server struct {
	mux        *http.ServeMux
	notFound   http.Handler
	db         *engine.DB
	settings   config.Config
	log        *slog.Logger
	metrics    *metrics
	access     *access
	limiter    *queryLimiter
	bodyBudget *bodyBudget
	exports    downloadLimit
	backups    downloadLimit
	queries    runningQueries
	ids        *requestIDs

	// draining is set once Drain has begun a shutdown. New requests to the database are then refused.
	draining atomic.Bool
	// activeRequests counts the database requests in progress, which a shutdown waits for.
	activeRequests atomic.Int64
}

// A handler either writes the response or returns an error to be written as JSON.
type handler func(w http.ResponseWriter, r *http.Request) error

// New returns a Server for db. The settings must come from config.Load or config.Default. If they
// set no token, the server refuses requests whose Host header names another machine, unless
// trusted.hosts lists the name. The caller closes db once no request is running.
func New(db *engine.DB, settings config.Config, log *slog.Logger) *Server {
	mux := http.NewServeMux()
	s := &Server{
		mux:        mux,
		db:         db,
		settings:   settings,
		log:        log,
		access:     newAccess(settings),
		limiter:    newQueryLimiter(settings.Query.Concurrency, settings.Query.Queue),
		bodyBudget: newBodyBudget(settings.HTTP.MaxBody, settings.HTTP.ReadTimeout),
		exports:    newDownloadLimit("exports", maxLargeExports),
		backups:    newDownloadLimit("backups", maxLargeBackups),
		queries:    runningQueries{all: map[*runningQuery]struct{}{}},
		ids:        newRequestIDs(),
	}
	s.metrics = newMetrics(s)
	serve := func(route string, handle handler) http.Handler {
		return s.withMiddleware(route, s.access.withPreflight(handle))
	}
	for route, handlers := range s.routes() {
		mux.Handle(route, serve(route, byMethod(handlers)))
	}
	if settings.HTTP.Pprof {
		mux.Handle(profilesRoute, serve(profilesRoute, byMethod(map[string]handler{"GET": serveProfile})))
	}
	s.notFound = serve(unknownRoute, noRoute)
	mux.Handle("/", s.notFound)
	return s
}

// ServeHTTP answers a request. Cancelling its context cancels its work.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if isCleanPath(r.URL.EscapedPath()) {
		dispatch(s.mux, w, r)
	} else {
		// ServeMux would redirect to the clean path, and a script that had sent a write could
		// mistake the empty redirect for a success.
		s.notFound.ServeHTTP(w, r)
	}
}

// isCleanPath reports whether p is absolute and has no empty, "." or ".." segment. A trailing slash
// is allowed.
func isCleanPath(p string) bool {
	if p == "/" {
		return true
	}
	if p == "//" || !strings.HasPrefix(p, "/") {
		return false
	}
	return path.Clean(p) == strings.TrimSuffix(p, "/")
}
