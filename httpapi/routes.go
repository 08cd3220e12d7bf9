package httpapi

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/httpapi/internal/console"
	"github.com/ddbd/ddbd/internal/fault"
)

// unknownRoute is the route name, in metrics and logs, of every path that matches no route.
const unknownRoute = "other"

// routes returns the handlers by ServeMux pattern and then by HTTP method.
func (s *Server) routes() map[string]map[string]handler {
	return map[string]map[string]handler{
		"/v1/query":        {"POST": noQueryString(s.query)},
		"/v1/check":        {"POST": noQueryString(s.check)},
		"/v1/explain":      {"POST": noQueryString(s.explain)},
		"/v1/plan":         {"POST": noQueryString(s.plan)},
		"/v1/queries":      {"GET": noQueryString(s.listQueries)},
		"/v1/queries/{id}": {"DELETE": noQueryString(s.cancelQuery)},
		"/v1/programs":     {"GET": noQueryString(s.listPrograms)},
		"/v1/programs/{name}": {
			"GET":    noQueryString(s.getProgram),
			"PUT":    noQueryString(s.writing(s.putProgram)),
			"DELETE": noQueryString(s.writing(s.deleteProgram)),
		},
		"/v1/facts":                    {"POST": noQueryString(s.writing(s.transact(factsFields)))},
		"/v1/transactions":             {"POST": noQueryString(s.writing(s.transact(transactionFields)))},
		"/v1/changes":                  {"GET": s.listChanges},
		"/v1/history":                  {"GET": noQueryString(s.getHistory), "DELETE": s.forgetHistory},
		"/v1/relations/{name}":         {"POST": s.writing(s.loadRelation)},
		"/v1/relations/{name}/{arity}": {"GET": s.exportRelation, "DELETE": noQueryString(s.writing(s.dropRelation))},
		"/v1/predicates":               {"GET": noQueryString(s.listPredicates)},
		"/v1/backup":                   {"GET": noQueryString(s.backup)},
		"/{$}":                         {"GET": serveConsole},
		"/console/{file...}":           {"GET": serveConsole},
		"/openapi.json":                {"GET": serveOpenAPI},
		"/healthz":                     {"GET": s.serveHealth},
		"/readyz":                      {"GET": s.serveReadiness},
		"/metrics":                     {"GET": s.metrics.serve},
	}
}

// byMethod picks the handler for a request's method, and serves HEAD with the handler for GET.
// ServeMux can do the same, but its reply to an unsupported method is not JSON.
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

// noQueryString makes a handler refuse URLs with a query string. Otherwise an if_revision or a
// limit that belongs in the body would be silently ignored.
func noQueryString(handle handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if r.URL.RawQuery != "" {
			return fault.New(fault.BadRequest, "%s takes no options in its URL, but got %.60q", r.Pattern, r.URL.RawQuery)
		}
		return handle(w, r)
	}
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
