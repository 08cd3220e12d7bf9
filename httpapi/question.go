package httpapi

import (
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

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

func (s *Server) readQuestion(w http.ResponseWriter, fields []string) (question, error) {
	q := question{Query: engine.Query{Limit: s.settings.Query.Limit}, timeout: s.settings.Query.Timeout}
	data, err := readBody(w)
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
