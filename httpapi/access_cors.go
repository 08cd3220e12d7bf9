package httpapi

import (
	"net/http"
	"slices"
	"strings"
)

// exposedHeaders lists the reply headers that a trusted page may read. A browser would otherwise
// hide them from a page of another origin.
var exposedHeaders = strings.Join([]string{
	requestIDHeader, truncatedHeader, cursorHeader, warningHeader, replayedHeader, "Allow", "Retry-After", "WWW-Authenticate",
}, ", ")

// splitList splits a comma-separated field of config.Trusted into lower-case items.
func splitList(list string) []string {
	return strings.Fields(strings.ReplaceAll(strings.ToLower(list), ",", " "))
}

func (a *access) fromTrustedOrigin(r *http.Request) bool {
	return len(a.trustedOrigins) > 0 && slices.Contains(a.trustedOrigins, r.Header.Get("Origin"))
}

// isTrustedPreflight reports whether r is a CORS preflight request from a trusted origin. Browsers
// send preflights without the page's token.
func (a *access) isTrustedPreflight(r *http.Request) bool {
	return r.Method == http.MethodOptions && r.Header.Get("Access-Control-Request-Method") != "" && a.fromTrustedOrigin(r)
}

// setCORSHeaders lets a page of a trusted origin read the reply, even an error reply.
func (a *access) setCORSHeaders(header http.Header, r *http.Request) {
	if len(a.trustedOrigins) == 0 {
		return
	}
	// Every reply needs Vary, or a cache could give a trusted page a reply that was made for
	// another origin.
	header.Add("Vary", "Origin")
	if a.fromTrustedOrigin(r) {
		header.Set("Access-Control-Allow-Origin", r.Header.Get("Origin"))
		header.Set("Access-Control-Expose-Headers", exposedHeaders)
	}
}

// withPreflight answers preflight requests from trusted origins, and passes all other requests to
// handle. It allows any method and header, so that an invalid request gets the API's own error,
// which the page can read.
func (a *access) withPreflight(handle handler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if !a.isTrustedPreflight(r) {
			return handle(w, r)
		}
		header := w.Header()
		header.Add("Vary", "Access-Control-Request-Method, Access-Control-Request-Headers")
		header.Set("Access-Control-Allow-Methods", r.Header.Get("Access-Control-Request-Method"))
		for _, names := range r.Header.Values("Access-Control-Request-Headers") {
			header.Add("Access-Control-Allow-Headers", names)
		}
		header.Set("Access-Control-Max-Age", "600")
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
}
