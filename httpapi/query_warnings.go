package httpapi

import (
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/syntax"
)

// warningHeader carries one warning of a CSV reply, whose body has no room for it.
const warningHeader = "Ddbd-Warning"

// maxWarningBytes keeps the warnings within the size of headers that proxies accept.
const maxWarningBytes = 3000

// addWarningHeaders adds the warnings of a CSV reply under key, which names a header or a trailer.
func addWarningHeaders(header http.Header, key string, format replyFormat, warnings []string) {
	if !format.isCSV() {
		return
	}
	room := maxWarningBytes
	for _, warning := range warnings {
		text := syntax.EscapeToASCII(warning)
		if len(text) > room {
			header.Add(key, text[:room]+"...")
			return
		}
		header.Add(key, text)
		room -= len(text)
	}
}

// addTrailers adds what a streamed reply could not say in its headers, because it had already started.
func addTrailers(header http.Header, format replyFormat, result *engine.Result) {
	if result.Truncated && header.Get(truncatedHeader) == "" {
		header.Set(http.TrailerPrefix+truncatedHeader, "true")
	}
	if header.Get(warningHeader) == "" {
		addWarningHeaders(header, http.TrailerPrefix+warningHeader, format, result.Warnings)
	}
}
