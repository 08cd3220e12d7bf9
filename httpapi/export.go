package httpapi

import (
	"net/http"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
)

var exportTypes = map[string]string{
	"csv":    "text/csv; charset=utf-8",
	"tsv":    "text/tab-separated-values; charset=utf-8",
	"jsonl":  "application/x-ndjson",
	"prolog": prologType + "; charset=utf-8",
}

func (s *Server) exportRelation(w http.ResponseWriter, r *http.Request) error {
	arity, err := arityInPath(r)
	if err != nil {
		return err
	}
	format, err := exportFormat(r)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", exportTypes[format])
	if err := s.db.Export(r.Context(), w, r.PathValue("name"), arity, format); err != nil {
		return err
	}
	_, err = w.Write(nil) // an empty export is a reply too
	return err
}

func exportFormat(r *http.Request) (string, error) {
	if r.URL.RawQuery == "" {
		for offer := range strings.SplitSeq(r.Header.Get("Accept"), ",") {
			if format := loadFormats[mediaType(offer)]; exportTypes[format] != "" && quality(offer) > 0 {
				return format, nil
			}
		}
		return "csv", nil
	}
	format, ok := strings.CutPrefix(r.URL.RawQuery, "format=")
	if !ok || exportTypes[format] == "" {
		return "", fault.New(fault.BadRequest, "the one option of an export is format=csv, tsv, jsonl or prolog, not %.60q", r.URL.RawQuery)
	}
	return format, nil
}
