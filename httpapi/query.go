package httpapi

import (
	"context"
	"io"
	"net/http"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

// truncatedHeader is for CSV, which has no other place to say that the limit was reached.
const truncatedHeader = "Ddbd-Truncated"

func (s *Server) query(w http.ResponseWriter, r *http.Request) error {
	q, err := s.readQuestion(w, queryFields)
	if err != nil {
		return err
	}
	f := s.flights.begin(w, r, q.Goal)
	defer s.flights.end(f)
	form := replyForms[negotiate(w, r, queryOffers)]
	if form.streams && !needsLength(r) {
		return s.stream(f, q, form)
	}
	var result *engine.Result
	err = s.evaluate(f, q.timeout, func(ctx context.Context) (err error) {
		result, err = s.db.Query(ctx, q.Query)
		return err
	})
	if err != nil {
		return err
	}
	return s.send(f, q, form, result)
}

// send writes the whole reply to a query that has ended.
func (s *Server) send(f *flight, q question, form replyForm, result *engine.Result) error {
	var sent tally
	whole := summary(f, q, result)
	whole.Answers = func(yield func(engine.Answer) bool) {
		sent = tally{} // the answers may be ranged over several times
		for answer := range result.Answers() {
			if sent.add(answer); !yield(answer) {
				return
			}
		}
	}
	f.exchange.Header().Set("Content-Type", form.contentType)
	if result.Truncated {
		f.exchange.Header().Set(truncatedHeader, "true")
	}
	defer func() { s.metrics.answered(sent) }()
	write := func(out io.Writer) error { return whole.Write(out, form.format) }
	if needsLength(f.exchange.request) {
		return sendMeasured(f, write)
	}
	return write(f.exchange)
}

// summary returns a reply that lacks only its answers.
func summary(f *flight, q question, result *engine.Result) reply.Reply {
	r := reply.Reply{Summary: result.Summary, Elapsed: f.elapsed}
	if q.Profile && r.Profile == nil {
		r.Profile = []engine.PredicateProfile{}
	}
	return r
}

func (s *Server) explain(w http.ResponseWriter, r *http.Request) error {
	q, err := s.readQuestion(w, explainFields)
	if err != nil {
		return err
	}
	f := s.flights.begin(w, r, q.Goal)
	defer s.flights.end(f)
	var explanation *engine.Explanation
	err = s.evaluate(f, q.timeout, func(ctx context.Context) (err error) {
		explanation, err = s.db.Explain(ctx, q.Query, q.bounds)
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, explanation)
}

type replyForm struct {
	contentType string
	format      reply.Format
	streams     bool
}

func (f replyForm) isCSV() bool { return strings.HasPrefix(f.contentType, "text/csv") }

// queryOffers are the keys of replyForms, with the default first.
var queryOffers = []string{"application/json", "application/x-ndjson", "text/csv"}

var replyForms = map[string]replyForm{
	"application/json":     {"application/json", reply.JSON, false},
	"application/x-ndjson": {"application/x-ndjson", reply.JSONLines, true},
	"text/csv":             {"text/csv; charset=utf-8", reply.CSV, true},
}
