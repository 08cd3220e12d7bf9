package httpapi

import (
	"context"
	"io"
	"net/http"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

// truncatedHeader marks a reply whose query reached its limit on answers. CSV has no other way to
// report truncation.
const truncatedHeader = "Ddbd-Truncated"

// cursorHeader has the cursor of the next page, for the same reason.
const cursorHeader = "Ddbd-Cursor"

func (s *Server) query(w http.ResponseWriter, r *http.Request) error {
	request, err := s.readQueryRequest(w, pagedFields)
	if err != nil {
		return err
	}
	query := s.queries.begin(w, r, request.query.Goal)
	defer s.queries.end(query)
	format := replyFormats[negotiate(w, r, queryOffers)]
	if format.streams && !needsLength(r) && !request.isPaged() {
		return s.stream(query, request, format)
	}
	var result *engine.Result
	err = s.evaluate(query, request.timeout, func(ctx context.Context) (err error) {
		result, err = s.db.Query(ctx, request.query)
		return err
	})
	if err != nil {
		return err
	}
	return s.sendResult(query, request, format, result)
}

// sendResult writes the complete reply to a query that has finished.
func (s *Server) sendResult(query *runningQuery, request queryRequest, format replyFormat, result *engine.Result) error {
	var sent answerCounts
	body := replySummary(query, request, result)
	body.Answers = func(yield func(engine.Answer) bool) {
		sent = answerCounts{} // the answers may be ranged over several times
		for answer := range result.Answers() {
			sent.add(answer)
			if !yield(answer) {
				return
			}
		}
	}
	query.exchange.Header().Set("Content-Type", format.contentType)
	if result.Truncated {
		query.exchange.Header().Set(truncatedHeader, "true")
	}
	if result.Cursor != "" {
		query.exchange.Header().Set(cursorHeader, result.Cursor)
	}
	addWarningHeaders(query.exchange.Header(), warningHeader, format, result.Warnings)
	defer func() { s.metrics.recordAnswers(sent) }()
	write := func(out io.Writer) error { return body.Write(out, format.encoding) }
	if needsLength(query.exchange.request) {
		return sendWithLength(query, write)
	}
	return write(query.exchange)
}

// replySummary returns the reply to a query with everything filled in except the answers.
func replySummary(query *runningQuery, request queryRequest, result *engine.Result) reply.Reply {
	r := reply.Reply{Summary: result.Summary, Elapsed: query.elapsed}
	if request.query.Profile && r.Profile == nil {
		r.Profile = []engine.PredicateProfile{}
	}
	return r
}

func (s *Server) explain(w http.ResponseWriter, r *http.Request) error {
	request, err := s.readQueryRequest(w, explainFields)
	if err != nil {
		return err
	}
	query := s.queries.begin(w, r, request.query.Goal)
	defer s.queries.end(query)
	var explanation *engine.Explanation
	err = s.evaluate(query, request.timeout, func(ctx context.Context) (err error) {
		explanation, err = s.db.Explain(ctx, request.query, request.explainOptions)
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, explanation)
}

// replyFormat is one of the formats in which /v1/query can reply.
type replyFormat struct {
	contentType string
	encoding    reply.Format
	streams     bool // answers can be sent while the query is still running
}

func (f replyFormat) isCSV() bool { return strings.HasPrefix(f.contentType, "text/csv") }

// queryOffers are the keys of replyFormats, with the default first.
var queryOffers = []string{"application/json", "application/x-ndjson", "text/csv"}

var replyFormats = map[string]replyFormat{
	"application/json":     {"application/json", reply.JSON, false},
	"application/x-ndjson": {"application/x-ndjson", reply.JSONLines, true},
	"text/csv":             {"text/csv; charset=utf-8", reply.CSV, true},
}
