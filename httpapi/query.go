package httpapi

import (
	"context"
	"math"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/reply"
)

func (s *server) query(w http.ResponseWriter, r *http.Request) error {
	data, err := s.readBody(r)
	if err != nil {
		return err
	}
	query, timeout, err := s.decodeQuery(data)
	if err != nil {
		return err
	}
	start := time.Now()
	result, err := s.evaluate(r.Context(), query, timeout)
	if err != nil {
		return err
	}

	// Some formats go over the answers twice; the last pass is the one that counts.
	var trues, undefineds int
	defer func() { s.metrics.answered(trues, undefineds) }()
	answers := func(yield func(engine.Answer) bool) {
		trues, undefineds = 0, 0
		for answer := range result.Answers() {
			if answer.Truth == engine.True {
				trues++
			} else {
				undefineds++
			}
			if !yield(answer) {
				return
			}
		}
	}

	form := negotiate(r.Header.Get("Accept"))
	w.Header().Set("Content-Type", form.contentType)
	if result.Truncated {
		w.Header().Set("Ddbd-Truncated", "true") // CSV has no other place to say it
	}
	return reply.Reply{
		Truth: result.Truth, Vars: result.Vars, Count: result.Count, Truncated: result.Truncated, Revision: result.Revision,
		Output: result.Output, Warnings: result.Warnings, Stats: result.Stats, Answers: answers, Elapsed: time.Since(start),
	}.Write(w, form.format)
}

func (s *server) evaluate(ctx context.Context, query engine.Query, timeout time.Duration) (*engine.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()

	start, outcome := time.Now(), fault.Internal // the outcome if the engine panics
	s.metrics.queriesInFlight.Inc()
	defer func() { s.metrics.queryEnded(outcome, time.Since(start)) }()

	result, err := s.db.Query(ctx, query)
	if err != nil {
		outcome = fault.From(err).Code
		return nil, err
	}
	outcome = answeredOutcome
	return result, nil
}

var queryFields = []string{"query", "bindings", "limit", "timeout", "assume"}

func (s *server) decodeQuery(data []byte) (engine.Query, time.Duration, error) {
	query, timeout := engine.Query{Limit: s.settings.Query.Limit}, s.settings.Query.Timeout
	err := decodeFields(data, queryFields, func(d *jsonterm.Decoder, key string) (err error) {
		switch key {
		case "query":
			query.Goal, err = d.Text()
		case "bindings":
			query.Bindings = map[string]any{}
			err = d.Object(func(name string) (err error) {
				query.Bindings[name], err = d.Term()
				return err
			})
		case "limit":
			var limit uint64
			limit, err = d.Count()
			query.Limit = int(min(limit, math.MaxInt))
		case "timeout":
			var asked time.Duration
			asked, err = decodeTimeout(d)
			timeout = min(timeout, asked)
		case "assume":
			err = d.Errorf(`"assume" is not supported by this version; store the facts with POST /v1/facts`)
		}
		return err
	})
	if err == nil && strings.TrimSpace(query.Goal) == "" {
		err = fault.New(fault.BadRequest, `the field "query" is required, as in {"query": "member(X, [1, 2])"}`)
	}
	return query, timeout, err
}

func decodeTimeout(d *jsonterm.Decoder) (time.Duration, error) {
	if text, err := d.Text(); err == nil {
		if timeout, err := time.ParseDuration(text); err == nil && timeout > 0 {
			return timeout, nil
		}
	}
	return 0, d.Errorf(`"timeout" must be a duration above zero, such as "500ms" or "2s"`)
}

type replyForm struct {
	contentType string
	format      reply.Format
}

var replyForms = map[string]replyForm{
	"application/json":     {"application/json", reply.JSON},
	"application/x-ndjson": {"application/x-ndjson", reply.JSONLines},
	"text/csv":             {"text/csv; charset=utf-8", reply.CSV},
}

// negotiate returns the form that an Accept header names with the highest quality, or else JSON.
func negotiate(accept string) replyForm {
	best, bestQuality := replyForms["application/json"], 0.0
	for offer := range strings.SplitSeq(accept, ",") {
		if form, ok := replyForms[mediaType(offer)]; ok {
			if q := quality(offer); q > bestQuality {
				best, bestQuality = form, q
			}
		}
	}
	return best
}

func quality(offer string) float64 {
	if _, parameters, err := mime.ParseMediaType(offer); err == nil {
		if q, err := strconv.ParseFloat(parameters["q"], 64); err == nil {
			return q
		}
	}
	return 1
}
