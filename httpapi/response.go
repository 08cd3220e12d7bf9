package httpapi

import (
	"encoding/json"
	"io"
	"net/http"
)

// writeJSON sends body as JSON. The body must hold no Prolog terms, which need the encoding of
// package jsonterm.
func writeJSON(w http.ResponseWriter, status int, body any) error {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	return encodeJSON(w, body)
}

func encodeJSON(w io.Writer, body any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false) // messages quote operators such as -> and =<
	return encoder.Encode(body)
}

func writeText(w http.ResponseWriter, contentType, text string) error {
	w.Header().Set("Content-Type", contentType)
	_, err := io.WriteString(w, text)
	return err
}

// orEmpty replaces a nil slice with an empty one, so that JSON shows [] rather than null.
func orEmpty(texts []string) []string {
	if texts == nil {
		return []string{}
	}
	return texts
}
