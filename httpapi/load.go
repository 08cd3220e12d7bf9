package httpapi

import (
	"cmp"
	"context"
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/loadoption"
	"github.com/ddbd/ddbd/internal/tabular"
)

func (s *Server) loadRelation(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
	options, err := loadOptions(r)
	if err != nil {
		return err
	}
	parameters, warnings := contentTypeParameters(r)
	warnings = append(warnings, applyHeaderParameter(&options, parameters["header"])...)
	rows, err := openLoad(w)
	if err != nil {
		return err
	}
	data := tabular.WithCharset(rows, parameters["charset"])
	result, err := s.db.Load(ctx, r.PathValue("name"), data, options)
	if err != nil {
		return cmp.Or(rows.failure, err)
	}
	s.recordWrite(w, result.WriteResult, result.Repeated)
	result.Warnings = append(warnings, result.Warnings...)
	looksLikeJSON := rows.firstByte == '[' || rows.firstByte == '{'
	if hasCurlsDefaultType(r) && !rows.hasLineEnd && !looksLikeJSON {
		result.Warnings = append(result.Warnings, joinedLinesWarning)
	}
	return writeJSON(w, http.StatusOK, struct {
		writeCounts
		Arity      int          `json:"arity"`
		Duplicates int          `json:"duplicates"`
		Rejected   int          `json:"rejected"`
		Columns    []columnJSON `json:"columns"`
		Warnings   []string     `json:"warnings"`
	}{
		countsOf(result.WriteResult), result.Arity, result.Duplicates, result.Rejected,
		columnsOf(result.Columns), orEmpty(result.Warnings),
	})
}

// loadOptions reads the options of a batch load from the URL. If the URL names no format, the
// Content-Type decides.
func loadOptions(r *http.Request) (engine.LoadOptions, error) {
	var options engine.LoadOptions
	if err := (*loadoption.Options)(&options).Set(r.URL.RawQuery); err != nil {
		return options, err
	}
	contentType := mediaType(r.Header.Get("Content-Type"))
	if contentType == "multipart/form-data" {
		return options, fault.New(fault.BadRequest, "send the file itself as the body, not a form: curl --data-binary @FILE")
	}
	options.Format = cmp.Or(options.Format, loadFormats[contentType])
	return options, nil
}

// loadFormats maps media types to load formats. Generic types, such as curl's default, are left out
// so that the engine detects the format from the content.
var loadFormats = map[string]string{
	"text/csv": "csv", "text/tab-separated-values": "tsv", prologType: "prolog",
	"application/json": "json", "application/x-ndjson": "jsonl", "application/jsonl": "jsonl",
}
