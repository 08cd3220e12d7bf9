package httpapi

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// dispatch passes a request to the handler of its route. "/" is a valid name for a relation or a
// program, but ServeMux treats the path segment %2F as a trailing slash and matches no wildcard to
// it. For such a path, dispatch looks the route up with a placeholder name and then sets the path
// values itself.
func dispatch(mux *http.ServeMux, w http.ResponseWriter, r *http.Request) {
	const namePosition = 3 // as in /v1/relations/{name}

	// A path with an escaped slash always has a RawPath.
	segments := strings.Split(r.URL.RawPath, "/")
	if len(segments) <= namePosition || !strings.EqualFold(segments[namePosition], "%2F") {
		mux.ServeHTTP(w, r)
		return
	}
	substituted := slices.Clone(segments)
	substituted[namePosition] = "name"
	route, pattern := mux.Handler(&http.Request{Method: r.Method, URL: &url.URL{Path: strings.Join(substituted, "/")}})
	if !strings.Contains(pattern, "{name}") {
		mux.ServeHTTP(w, r)
		return
	}
	r.Pattern = pattern
	for i, part := range strings.Split(pattern, "/") {
		if strings.HasPrefix(part, "{") && i < len(segments) {
			value, _ := url.PathUnescape(segments[i]) // net/http has refused invalid escapes.
			r.SetPathValue(strings.Trim(part, "{}"), value)
		}
	}
	route.ServeHTTP(w, r)
}
