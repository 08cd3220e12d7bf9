package httpapi

import (
	"fmt"
	"mime"
	"net/http"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/tabular"
)

// contentTypeParameters returns the parameters of the Content-Type by their lower-case names.
// Malformed ones get a warning and not an error, because the body can be read without them.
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

// applyHeaderParameter follows the header parameter of RFC 4180, unless the URL has set that option.
func applyHeaderParameter(options *engine.LoadOptions, value string) (warnings []string) {
	if value == "" || options.Header != nil || options.Format != "csv" && options.Format != "tsv" {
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
