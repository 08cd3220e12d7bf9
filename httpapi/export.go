package httpapi

import (
	"io"
	"net/http"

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
	options, err := readURLOptions(r, "format", "as_of")
	if err != nil {
		return err
	}
	asOf, err := options.moment("as_of")
	if err != nil {
		return err
	}
	format := options["format"]
	if format == "" {
		format = loadFormats[negotiate(w, r, exportOffers)]
	} else if exportTypes[format] == "" {
		return fault.New(fault.BadRequest, "an export takes format=csv, tsv, jsonl or prolog, not %.60q", format)
	}
	w.Header().Set("Content-Type", exportTypes[format])
	return s.download(exchangeOf(w), s.exports, func(out io.Writer) error {
		return s.db.ExportAsOf(r.Context(), out, r.PathValue("name"), arity, format, asOf)
	})
}
