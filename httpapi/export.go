package httpapi

import (
	"io"
	"net/http"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
)

// exportTypes maps each export format to the Content-Type of its reply.
var exportTypes = map[string]string{
	"csv":    "text/csv; charset=utf-8",
	"tsv":    "text/tab-separated-values; charset=utf-8",
	"jsonl":  "application/x-ndjson",
	"prolog": prologType + "; charset=utf-8",
}

// exportOffers are the media types that Accept can choose, with the default first. loadFormats must
// map each of them to the name of a format.
var exportOffers = []string{"text/csv", "text/tab-separated-values", "application/x-ndjson", "application/jsonl", prologType}

func (s *Server) exportRelation(w http.ResponseWriter, r *http.Request) error {
	arity, err := arityInPath(r)
	if err != nil {
		return err
	}
	format, err := exportFormat(w, r)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", exportTypes[format])
	return s.download(exchangeOf(w), s.exports, func(out io.Writer) error {
		return s.db.Export(r.Context(), out, r.PathValue("name"), arity, format)
	})
}

// exportFormat returns the format that the URL names, or else the one that Accept prefers.
func exportFormat(w http.ResponseWriter, r *http.Request) (string, error) {
	if r.URL.RawQuery == "" {
		return loadFormats[negotiate(w, r, exportOffers)], nil
	}
	format, ok := strings.CutPrefix(r.URL.RawQuery, "format=")
	if !ok || exportTypes[format] == "" {
		return "", fault.New(fault.BadRequest, "the one option of an export is format=csv, tsv, jsonl or prolog, not %.60q", r.URL.RawQuery)
	}
	return format, nil
}
