package httpapi

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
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
	result, err := s.db.Load(s.metrics.timingCommits(r), r.PathValue("name"), data, options)
	if err != nil {
		return cmp.Or(rows.failure, err)
	}
	s.metrics.written(result.WriteResult)
	result.Warnings = append(warnings, result.Warnings...)
	if hasCurlsDefaultType(r) && !rows.hasLineEnd && rows.firstByte != '[' && rows.firstByte != '{' {
		result.Warnings = append(result.Warnings, joinedLines)
	}
	return writeJSON(w, http.StatusOK, struct {
		writeReply
		Arity      int      `json:"arity"`
		Duplicates int      `json:"duplicates"`
		Rejected   int      `json:"rejected"`
		Columns    []column `json:"columns"`
		Warnings   []string `json:"warnings"`
	}{
		replyTo(result.WriteResult), result.Arity, result.Duplicates, result.Rejected,
		columnsOf(result.Columns), orEmpty(result.Warnings),
	})
}

func loadOptions(r *http.Request) (options engine.LoadOptions, err error) {
	// ParseQuery refuses the bare semicolon of ?delimiter=;
	given, err := url.ParseQuery(strings.ReplaceAll(r.URL.RawQuery, ";", "%3B"))
	if err != nil {
		return options, fault.New(fault.BadRequest, "the options in the URL cannot be read: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if err := setLoadOption(&options, name, given[name]); err != nil {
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
		options.Format, choices = value, []string{"csv", "tsv", "json", "jsonl", "prolog"}
	case "mode":
		options.Mode, choices = value, []string{"append", "replace", "delete"}
	case "header":
		options.Header, choices = new(value == "true"), []string{"true", "false"}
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

// loadFormats lacks the types that say nothing, such as curl's default, which leave the choice to the content.
var loadFormats = map[string]string{
	"text/csv": "csv", "text/tab-separated-values": "tsv", prologType: "prolog",
	"application/json": "json", "application/x-ndjson": "jsonl", "application/jsonl": "jsonl",
}

func arityInPath(r *http.Request) (int, error) {
	arity, err := strconv.Atoi(r.PathValue("arity"))
	if err != nil || arity < 0 {
		return 0, fault.New(fault.BadRequest, "the arity must be a whole number, not %.40q", r.PathValue("arity"))
	}
	return arity, nil
}

func (s *Server) dropRelation(w http.ResponseWriter, r *http.Request) error {
	arity, err := arityInPath(r)
	if err != nil {
		return err
	}
	return s.commit(w, func() (engine.WriteResult, error) {
		return s.db.DropRelation(s.metrics.timingCommits(r), r.PathValue("name"), arity)
	})
}
