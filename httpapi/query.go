package httpapi

import (
	"context"
	"math"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/reply"
)

func (s *server) query(w http.ResponseWriter, r *http.Request) error {
	q, err := s.readQuestion(r, queryFields)
	if err != nil {
		return err
	}
	start := time.Now()
	var result *engine.Result
	err = s.evaluate(r.Context(), q.timeout, func(ctx context.Context) (err error) {
		result, err = s.db.Query(ctx, q.Query)
		return err
	})
	if err != nil {
		return err
	}
	if q.Profile && result.Profile == nil {
		result.Profile = []engine.PredicateProfile{}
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
		Output: result.Output, Warnings: result.Warnings, Stats: result.Stats, Profile: result.Profile,
		Answers: answers, Elapsed: time.Since(start),
	}.Write(w, form.format)
}

func (s *server) explain(w http.ResponseWriter, r *http.Request) error {
	q, err := s.readQuestion(r, explainFields)
	if err != nil {
		return err
	}
	var explanation *engine.Explanation
	err = s.evaluate(r.Context(), q.timeout, func(ctx context.Context) (err error) {
		explanation, err = s.db.Explain(ctx, q.Query, q.bounds)
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, explanation)
}

func (s *server) evaluate(ctx context.Context, timeout time.Duration, ask func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()

	start, outcome := time.Now(), fault.Internal // the outcome if the engine panics
	s.metrics.queriesInFlight.Inc()
	defer func() { s.metrics.queryEnded(outcome, time.Since(start)) }()

	if err := ask(ctx); err != nil {
		outcome = fault.From(err).Code
		return err
	}
	outcome = answeredOutcome
	return nil
}

// question is the body of a query or of a request for an explanation.
type question struct {
	engine.Query
	timeout time.Duration
	bounds  engine.ExplainOptions
}

var (
	queryFields   = []string{"query", "bindings", "limit", "timeout", "assume", "profile"}
	explainFields = append(slices.Clone(queryFields), "max_depth", "max_nodes")
)

func (s *server) readQuestion(r *http.Request, fields []string) (question, error) {
	q := question{Query: engine.Query{Limit: s.settings.Query.Limit}, timeout: s.settings.Query.Timeout}
	data, err := s.readBody(r)
	if err != nil {
		return q, err
	}
	err = decodeFields(data, fields, q.decodeField)
	if err == nil && strings.TrimSpace(q.Goal) == "" {
		err = fault.New(fault.BadRequest, `the field "query" is required, as in {"query": "member(X, [1, 2])"}`)
	}
	return q, err
}

func (q *question) decodeField(d *jsonterm.Decoder, key string) (err error) {
	switch key {
	case "query":
		q.Goal, err = d.Text()
	case "bindings":
		q.Bindings = map[string]any{}
		err = d.Object(func(name string) (err error) {
			q.Bindings[name], err = d.Term()
			return err
		})
	case "limit":
		q.Limit, err = decodeCount(d)
	case "timeout":
		var asked time.Duration
		asked, err = decodeTimeout(d)
		q.timeout = min(q.timeout, asked)
	case "assume":
		q.Assume, err = decodeRelations(d)
	case "profile":
		q.Profile, err = decodeFlag(d, key)
	case "max_depth":
		q.bounds.MaxDepth, err = decodeCount(d)
	case "max_nodes":
		q.bounds.MaxNodes, err = decodeCount(d)
	}
	return err
}

func decodeCount(d *jsonterm.Decoder) (int, error) {
	n, err := d.Count()
	return int(min(n, math.MaxInt)), err
}

func decodeFlag(d *jsonterm.Decoder, key string) (bool, error) {
	if value, err := d.Term(); err == nil {
		switch value {
		case "true":
			return true, nil
		case "false":
			return false, nil
		}
	}
	return false, d.Errorf("%q must be true or false", key)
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
