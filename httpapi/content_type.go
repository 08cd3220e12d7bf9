package httpapi

import (
	"fmt"
	"mime"
	"net/http"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/tabular"
)

// contentTypeParameters returns the parameters of the Content-Type, keyed by their lower-case
// names. Malformed parameters produce a warning rather than an error, because the body can be read
// without them.
func contentTypeParameters(r *http.Request) (parameters map[string]string, warnings []string) {
	contentType := r.Header.Get("Content-Type")
	if !strings.Contains(contentType, ";") {
		return nil, nil
	}
	_, parameters, err := mime.ParseMediaType(contentType)
	if err != nil {
		return nil, []string{fmt.Sprintf("the parameters of the Content-Type %.100q are malformed and were ignored", contentType)}
	}
	return parameters, nil
}

// applyHeaderParameter sets options.Header from the Content-Type's header parameter (RFC 4180). The
// parameter applies only to CSV and TSV, and an option in the URL takes precedence.
func applyHeaderParameter(options *engine.LoadOptions, value string) (warnings []string) {
	isDelimited := options.Format == "csv" || options.Format == "tsv"
	if value == "" || options.Header != nil || !isDelimited {
		return nil
	}
	switch strings.ToLower(value) {
	case "present":
		options.Header = new(true)
	case "absent":
		options.Header = new(false)
	default:
		return []string{fmt.Sprintf("header=%.40q in the Content-Type was ignored; it must be present or absent", value)}
	}
	return nil
}

// decodeCharset converts a body of source text to UTF-8, if its Content-Type declares another charset.
func decodeCharset(r *http.Request, text []byte) ([]byte, error) {
	parameters, _ := contentTypeParameters(r)
	return tabular.DecodeCharset(r.Context(), text, parameters["charset"])
}

// hasCurlsDefaultType reports whether r has the Content-Type that curl sends when none is given.
func hasCurlsDefaultType(r *http.Request) bool {
	return mediaType(r.Header.Get("Content-Type")) == "application/x-www-form-urlencoded"
}

// mediaType returns a Content-Type, or one range of an Accept, without its parameters.
func mediaType(header string) string {
	name, _, _ := strings.Cut(header, ";")
	return strings.ToLower(strings.TrimSpace(name))
}
