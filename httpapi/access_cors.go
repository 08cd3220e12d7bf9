package httpapi

import (
	"net/http"
	"slices"
	"strings"
)

// exposedHeaders are the headers of replies that a browser would otherwise hide from a page of another origin.
var exposedHeaders = strings.Join([]string{idHeader, truncatedHeader, "Allow", "Retry-After", "WWW-Authenticate"}, ", ")

// splitList returns the items of a field of config.Trusted.
func splitList(list string) []string {
	return strings.Fields(strings.ReplaceAll(strings.ToLower(list), ",", " "))
}

func (a *access) fromTrustedOrigin(r *http.Request) bool {
	return len(a.trustedOrigins) > 0 && slices.Contains(a.trustedOrigins, r.Header.Get("Origin"))
}

// isTrustedPreflight reports whether a browser is asking if a trusted page may send a request.
// It asks without the page's token.
func (a *access) isTrustedPreflight(r *http.Request) bool {
	return r.Method == http.MethodOptions && r.Header.Get("Access-Control-Request-Method") != "" && a.fromTrustedOrigin(r)
}

// setCORSHeaders lets a trusted page read the reply, even if that is a refusal.
func (a *access) setCORSHeaders(header http.Header, r *http.Request) {
	if len(a.trustedOrigins) == 0 {
		return
	}
	// Every reply says so, or a cache could give a trusted page the reply that was made for another.
	header.Add("Vary", "Origin")
	if a.fromTrustedOrigin(r) {
		header.Set("Access-Control-Allow-Origin", r.Header.Get("Origin"))
		header.Set("Access-Control-Expose-Headers", exposedHeaders)
	}
}

// withPreflight answers the preflights of trusted pages, and passes other requests on. It allows
// whatever they ask for, so that a wrong request gets the API's own error, which the page can read.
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
