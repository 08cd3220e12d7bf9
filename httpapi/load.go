package httpapi

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/tabular"
)

func (s *Server) loadRelation(w http.ResponseWriter, r *http.Request) error {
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
	result, err := s.db.Load(s.metrics.contextTimingCommits(r), r.PathValue("name"), data, options)
	if err != nil {
		return cmp.Or(rows.failure, err)
	}
	s.metrics.recordWrite(result.WriteResult)
	result.Warnings = append(warnings, result.Warnings...)
	looksLikeJSON := rows.firstByte == '[' || rows.firstByte == '{'
	if hasCurlsDefaultType(r) && !rows.hasLineEnd && !looksLikeJSON {
		result.Warnings = append(result.Warnings, joinedLinesWarning)
	}
	return writeJSON(w, http.StatusOK, struct {
		writeReply
		Arity      int          `json:"arity"`
		Duplicates int          `json:"duplicates"`
		Rejected   int          `json:"rejected"`
		Columns    []columnJSON `json:"columns"`
		Warnings   []string     `json:"warnings"`
	}{
		newWriteReply(result.WriteResult), result.Arity, result.Duplicates, result.Rejected,
		columnsOf(result.Columns), orEmpty(result.Warnings),
	})
}

// loadOptions reads the options of a batch load from the URL. If the URL names no format, the
// Content-Type decides.
func loadOptions(r *http.Request) (options engine.LoadOptions, err error) {
	// Escape semicolons first, because ParseQuery refuses a bare one, as in "?delimiter=;".
	values, err := url.ParseQuery(strings.ReplaceAll(r.URL.RawQuery, ";", "%3B"))
	if err != nil {
		return options, fault.New(fault.BadRequest, "the options in the URL cannot be read: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if err := setLoadOption(&options, name, values[name]); err != nil {
			return options, err
		}
	}
	contentType := mediaType(r.Header.Get("Content-Type"))
	if contentType == "multipart/form-data" {
		return options, fault.New(fault.BadRequest, "send the file itself as the body, not a form: curl --data-binary @FILE")
	}
	options.Format = cmp.Or(options.Format, loadFormats[contentType])
	return options, nil
}

func setLoadOption(options *engine.LoadOptions, name string, values []string) error {
	value := values[0]
	var choices []string
	switch name {
	case "format":
		options.Format = value
		choices = []string{"csv", "tsv", "json", "jsonl", "prolog"}
	case "mode":
		options.Mode = value
		choices = []string{"append", "replace", "delete"}
	case "header":
		options.Header = new(value == "true")
		choices = []string{"true", "false"}
	case "types":
		options.Types = strings.Split(value, ",")
	case "delimiter":
		options.Delimiter = value
	case "on_error":
		options.OnError = value
	case "encoding":
		options.Encoding = value
	case "decimal":
		options.Decimal = value
	default:
		return fault.New(fault.BadRequest,
			"the option %.40q is not supported; the options are format, mode, on_error, header, types, delimiter, encoding and decimal", name)
	}
	switch {
	case len(values) > 1 || value == "":
		return fault.New(fault.BadRequest, "the option %s needs exactly one value", name)
	case choices != nil && !slices.Contains(choices, value):
		return fault.New(fault.BadRequest, "the option %s must be one of %s, not %.40q", name, strings.Join(choices, ", "), value)
	}
	return nil
}

// loadFormats maps media types to load formats. Generic types, such as curl's default, are left out
// so that the engine detects the format from the content.
var loadFormats = map[string]string{
	"text/csv": "csv", "text/tab-separated-values": "tsv", prologType: "prolog",
	"application/json": "json", "application/x-ndjson": "jsonl", "application/jsonl": "jsonl",
}
